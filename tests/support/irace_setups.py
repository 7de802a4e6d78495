"""Random irace set-ups in the many spellings that irace allows. The runner logs its arguments in `calls`."""

import random

RUNNER = '#!/bin/sh\n{ printf "[%s]" "$@"; echo; } >> calls\necho 0 0.5\n'

CATEGORIES = [
    ["a", "b", "c.d", "e_f"],
    ["0", "1", "2", "10"],
    ["1e-04", "0.001", "0.5", "1e+05"],
    ["-1", "0.0001", "1.0", "1.5", "100000"],
    ["TRUE", "FALSE"],
    ['"two words"', '"a,b"', '""', "plain"],
    ["'one word'", "~/x", "$HOME/y", "--flag"],
    ["very low", "high"],
]
LOWER = ['"num/2"', '"-num/2"', '"min(num, 4)"', '"num %% 3"', '"floor(num/2) - 0.5"']
UPPER = ['"num + 3.5"', '"max(num, 5) * 1.5"', '"round(num * 1.5)"', '"ceiling(num*num/2)"']
NUMBERS = {
    "maxExperiments": [1000, 2500, 100000],
    "seed": [1, 42, 123456789],
    "firstTest": [4, 6, 10],
    "eachTest": [1, 2],
    "mu": [10, 20],
    "minNbSurvival": [2, 3],
    "elitistLimit": [0, 3],
    "testNbElites": [1, 5],
    "boundMax": [5, 300],
    "targetRunnerRetries": [0, 2],
}
TRUTHS = ["deterministic", "softRestart", "sampleInstances", "testIterationElites"]
INSTANCES = ["f1 --dim 10", "  north   10", '"a b" c', "~/a", "$HOME/a", '${HOME}/b "x y"', "p\\ q", "data/*.txt", "17"]


class SetUp:
    def __init__(self, seed, folder, version):
        self.random, self.folder, self.version = random.Random(seed), folder, version
        self.pick = self.random.choice
        self.keys = {}
        folder.mkdir()
        self._parameters()
        self._instances()
        self._runner()
        for key, values in NUMBERS.items():
            if key == "maxExperiments" or self.chance(0.4):
                self.keys[key] = self._number(self.pick(values))
        self.keys.setdefault("firstTest", "4")
        for key in self.random.sample(TRUTHS, 2):
            self.keys[key] = self.pick(["1", "0", "TRUE", "FALSE", "T", "F", '"1"', '"0"', "1L"])
        if "deterministic" in self.keys:
            self.keys["firstTest"] = "2"
        self.keys["testType"] = self._string(self.pick(["F-test", "t-test", "friedman", "t-test-holm", "f-test"]))
        self.keys["confidence"] = self.pick([".9", "0.99", "95/100", "1 - 5e-2", '"0.8"'])
        self.keys["logFile"] = self.pick(['""', 'paste0("log-", Sys.getpid(), ".Rdata")', "NULL"])
        self.write_scenario()

    def chance(self, probability):
        return self.random.random() < probability

    def write_scenario(self):
        items = self.random.sample(list(self.keys.items()), len(self.keys))
        statements = [self._assignment(key, value) for key, value in items]
        if self.chance(0.2):
            self._write("common.txt", statements[:3])
            statements[:3] = ['source("common.txt", local = TRUE)']
        ends = ["\n", "\n", "\n\n", "; ", ";\n", ' # it\'s "a" (comment =\n', "\n## seed = 9\n", "  \n\t"]
        self._write("scenario.txt", ["".join(statement + self.pick(ends) for statement in statements)])

    def write_configurations(self, names, configurations):
        names = self.random.sample(names, len(names))
        rows = [[self._cell(values.get(name)) for name in names] for values in configurations]
        if self.chance(0.3):
            rows = [[str(number), *row] for number, row in enumerate(rows, 1)]
        self._write("start.txt", ["# Initial ones", *(self._gap().join(row) for row in [names, *rows])])
        self.keys["configurationsFile"] = self._string("start.txt")
        self.write_scenario()

    def _cell(self, value):
        if isinstance(value, str):
            return f'"{value}"' if self.chance(0.5) or not value.isalnum() else value
        return "NA" if value is None else self.pick([str(value), f"{value:.12e}"])

    def _write(self, name, lines):
        end = self.pick(["\n", "\n", "\r\n"])
        (self.folder / name).write_text("\n".join(lines) + "\n", newline=end)

    def _gap(self):
        return self.pick([" ", "  ", "\t", " \t "])

    def _assignment(self, key, value):
        forms = ["{}={}", "{} = {}", "{}<-{}", "{} <- {}", "{}\t=\n  {}", "`{}` = {}", '"{}" <- ({})', "{1} -> {0}"]
        return self.pick([*forms, ".own <- {1}; {0} = .own"]).format(key, value)

    def _number(self, value):
        forms = [f"{value}", f"{value}L", f"{value}.0", f"{value:.9e}", f'"{value}"', hex(value), f"{value} *\n 1"]
        return self.pick([*forms, f"({value} + 2) - 2^1", f"as.integer({value})"])

    def _string(self, text):
        whole, head, tail = (part.replace("\\", "\\\\").replace('"', '\\"') for part in (text, text[:2], text[2:]))
        single = whole.replace("'", "\\'")
        forms = [f'"{whole}"', f'"{whole}"', f"'{single}'", f'paste0("{head}", # why not\n "{tail}")']
        return self.pick([*forms, f'paste("{head}", "{tail}", sep = "")'])

    def _parameters(self):
        """The first is always active, and a dependent bound rests on it."""
        lines, known = ['num "--num " i (3, 9)'], {"num": [4, 5, 7]}
        for number in range(self.random.randint(3, 6)):
            name = self.pick(["p", "p.", "P_"]) + str(number)
            kind = self.pick(["c", "c", "o", "i", "r", "i,log", "r,log"])
            if kind in ("c", "o"):
                values = self.pick(CATEGORIES)
                items = [f'"{each}"' if each[0] not in "\"'" and self.chance(0.3) else each for each in values]
                values = [each.strip('"') for each in values]
            elif "log" in kind:
                items, values = self.pick([["1", "1e3"], ["2", "100000"]]), [10, 100]
            else:
                dependent = self.version >= 4  # Version 3.5 reads such bounds, and then fails in the race.
                items = [self.pick(["-2", "0", "1.0", *LOWER * dependent]), self.pick(["6", "1e1", *UPPER * dependent])]
                values = [3, 4.5]
            switch = self.pick([f"--{name} ", f"--{name}=", f"-{name}", "", f"-x -{name}  ", f"{name}:"])
            # irace makes a space after a bare category part of the value, which no one means.
            space = " " * (self.chance(0.4) and (kind not in ("c", "o") or all(each[0] == '"' for each in items)))
            domain = self.pick([f"{space},", f"{space}, "]).join(items)
            line = self._gap().join([name, f'"{switch}"', kind]) + self._gap()
            line += f"({space}{domain}{space})"
            if self.chance(0.6):
                line += self.pick(["|", " | ", "\t|  "]) + self._condition(known)
            lines.append(self.pick(["", "  "]) + line + self.pick(["", "", " # a | b (c)", "\n", "\n#"]))
            known[name] = values
        self.random.shuffle(lines)
        rule = [f"num == 6 & ({self._condition(known)})"] if self.chance(0.5) else []
        digits = self.pick([2, 4, 6])
        if self.version >= 4:
            lines += ["[forbidden]", *rule] * len(rule) + ["[global]", f"digits = {digits}"]
        else:
            self.keys["digits"] = self._number(digits)
            if rule:
                self._write("forbidden.txt", ["## Never", *rule])
                self.keys["forbiddenFile"] = self._string("forbidden.txt")
        name = self.pick(["parameters.txt", "my space.txt"])
        self._write(name, lines)
        self.keys["parameterFile"] = self._string(self.pick(["", "./"]) + name)

    def _condition(self, known, depth=0):
        if depth < 2 and self.chance(0.35):
            form = self.pick(["{} & {}", "{}|{}", "({}) | !({})", "!({} & {})"])
            return form.format(self._condition(known, depth + 1), self._condition(known, depth + 1))
        name = self.pick(list(known))
        one, other = (self._literal(self.pick(known[name])) for _ in range(2))
        forms = [f"{name} == {one}", f"{name}!={one}", f"{name} %in% c({one},{other})", f"!{name} %in% c({one})"]
        if not isinstance(known[name][0], str):
            forms += [f"{name} > {one}", f"{name}*2 <= {one} + 3", f"{name} %in% 2:5"] * 2
        return self.pick(forms)

    def _literal(self, value):
        is_bare = not isinstance(value, str) or (value.strip("0123456789.e+-") in ("", "TRUE", "FALSE") and value)
        return str(value) if is_bare and (self.chance(0.7) or not isinstance(value, str)) else f'"{value}"'

    def _instances(self):
        for name in ("data/1.txt", "data/2.txt", "elsewhere/3.txt", "data/.hidden"):
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / name).write_text(name)
        (self.folder / "data/linked").symlink_to("../elsewhere")
        way, lines = self.pick(["folder", "list", "list", "both", "inline"]), self.random.sample(INSTANCES, 3)
        self.keys["trainInstancesDir"] = (
            '""' if way in ("list", "inline") else self._string(self.pick(["data", "./data/"]))
        )
        self.in_folder = way in ("folder", "both")
        if way == "inline":
            listed = f"c({', '.join(map(self._string, lines))})"
            self.keys["instances"] = self.pick(
                [listed, listed, 'paste0("f", 1:3, " -d ", c(1e5, 10))', "seq(2, 6, by = 2)"]
            )
        elif way != "folder":
            lines = lines if way == "list" else ["1.txt", "2.txt --time 2", "linked/3.txt"]
            self._write("list.txt", [line + self.pick(["", " ", " # best 4", "\n"]) for line in lines])
            self.keys["trainInstancesFile"] = self._string("list.txt")

    def _runner(self):
        (runner := self.folder / self.pick(["target-runner", "run it.sh"])).write_text(RUNNER)
        runner.chmod(0o755)
        self.keys["targetRunner"] = self._string(self.pick(["", "./"]) + runner.name)
        if self.version >= 4 and self.chance(0.5):
            instance = self.pick(
                ["{instance}", "~/z {instance}", "-i={instance}" if self.in_folder else "'{instance}'"]
            )
            line = f'{{configurationID}} {{instanceID}} {{seed}} {instance} -t {{bound}} "$HOME x" {{targetRunnerArgs}}'
            self.keys["targetCmdline"] = self._string(line)
