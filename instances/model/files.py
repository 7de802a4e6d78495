"""MPS and LP files, which HiGHS reads. Whatever it would leave out of a model is an error here."""

import dataclasses
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from instances.errors import InputError, shorten
from instances.model.decomposition import find_beside, read_row_blocks
from instances.model.instance import SMALLEST_ENTRY, ModelInstance, from_arrays, refuse_linking_variables
from instances.text import read_text, split_name

_MPS_START = re.compile(r"^ROWS\s*$", re.MULTILINE)
_LP_START = re.compile(r"^\s*(min|max)(imi[sz]e|imum)?\s", re.MULTILINE | re.IGNORECASE)
_UNSUPPORTED = {
    "sos": "special ordered sets (SOS) are not supported.",
    "quadratic": "quadratic terms are not supported.",
    "indicator": "indicator constraints are not supported.",
}
_LOSSES = re.compile(r"^WARNING:.*(ignored|duplicate|same name).*", re.MULTILINE | re.IGNORECASE)


def read(path: Path) -> ModelInstance:
    """The model in a file, with the decomposition of a `NAME.dec` beside it."""
    name, suffix = split_name(path)
    text = read_text(path)
    if suffix not in (".mps", ".lp"):
        head = text[:20_000]
        if not (_MPS_START.search(head) or _LP_START.search(head)):
            raise InputError("it starts like neither an MPS file nor an LP file.", path)
        suffix = ".mps" if _MPS_START.search(head) else ".lp"
    parsed = _parse(text, suffix, path)
    try:
        # PuLP states the sense in a comment, and leaves the costs as they are.
        model = _instance(parsed, name, maximize=text.startswith("*SENSE:Maximize") and "\nOBJSENSE" not in text)
    except InputError as error:
        raise InputError(error.cause, path) from None
    if (beside := find_beside(path)) is not None:
        model = dataclasses.replace(model, row_blocks=read_row_blocks(beside, model.row_names))
        try:
            refuse_linking_variables(model)
        except InputError as error:
            raise InputError(error.cause, beside) from None
    return model


def _parse(text: str, suffix: str, path: Path) -> Any:
    """HiGHS gets a plain copy, since it knows a format only by its extension and reads only one encoding."""
    import highspy

    with tempfile.TemporaryDirectory() as folder:
        copy, log = Path(folder, f"model{suffix}"), Path(folder, "log")
        copy.write_text(text + "\n", encoding="utf-8")
        highs = highspy.Highs()
        options = {"log_to_console": False, "log_file": str(log), "small_matrix_value": SMALLEST_ENTRY}
        for option, value in options.items():
            highs.setOptionValue(option, value)
        status = highs.readModel(str(copy))
        highs.setOptionValue("log_file", "")
        messages = log.read_text(encoding="utf-8", errors="replace")
    if status == highspy.HighsStatus.kError:
        failure = re.search(r"^ERROR:.*", messages, re.MULTILINE)
        raise _error(f"HiGHS cannot read this as an {suffix[1:].upper()} file", failure, copy, path)
    if loss := _LOSSES.search(messages):
        raise _error("HiGHS would not read the model as it is written", loss, copy, path)
    return highs.getModel()


def _error(lead: str, message: re.Match[str] | None, copy: Path, path: Path) -> InputError:
    if message is None:
        return InputError(f"{lead}.", path)
    said = message[0].partition(":")[2].strip().replace(str(copy), path.name).removesuffix(": ignored")
    place = re.match(r"\s*--> .*:(\d+):\d+", message.string[message.end() :])
    refusals = [cause for word, cause in _UNSUPPORTED.items() if word in said.lower()]
    known = refusals and re.search("not supported|cannot parse", said)
    return InputError(refusals[0] if known else f"{lead}: {shorten(said, 200)}.", path, place and int(place[1]))


def _instance(parsed: Any, name: str, *, maximize: bool) -> ModelInstance:
    import highspy
    from scipy.sparse import csc_array

    lp, entries = parsed.lp_, parsed.lp_.a_matrix_
    if np.any(parsed.hessian_.value_):
        raise InputError(_UNSUPPORTED["quadratic"])
    kinds = np.array([int(kind) for kind in lp.integrality_] or [0])
    if kinds.max() > int(highspy.HighsVarType.kInteger):
        raise InputError("semi-continuous and semi-integer variables are not supported.")
    return from_arrays(
        lp.col_cost_,
        csc_array((entries.value_, entries.index_, entries.start_), shape=(lp.num_row_, lp.num_col_)),
        lp.row_lower_,
        lp.row_upper_,
        lower=lp.col_lower_,
        upper=lp.col_upper_,
        integer=kinds,
        maximize=maximize or lp.sense_ == highspy.ObjSense.kMaximize,
        constant=lp.offset_,
        row_names=lp.row_names_ or None,
        column_names=lp.col_names_ or None,
        name=name,
    )
