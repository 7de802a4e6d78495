"""The keys of irace's `scenario.txt`, and what becomes of each here."""

METHOD = {
    "testType": "test",
    "confidence": "confidence",
    "firstTest": "first_test",
    "eachTest": "each_test",
    "mu": "mu",
    "nbIterations": "iterations",
    "minNbSurvival": "survivors",
    "nbConfigurations": "race_size",
    "nbExperimentsPerIteration": "race_budget",
    "elitist": "elitist",
    "elitistNewInstances": "new_instances",
    "elitistLimit": "patience",
    "softRestart": "soft_restart",
    "softRestartThreshold": "restart_distance",
    "sampleInstances": "shuffle",
    "postselection": "final_race",
    "blockSize": "block_size",
}
"""The keys that set the race, each with its name in `Method`."""

TIMING = {
    "boundMax": "bound_max",
    "boundPar": "bound_par",
    "boundType": "bound_type",
    "boundDigits": "bound_digits",
    "boundAsTimeout": "bound_as_timeout",
    "capping": "capping",
    "cappingType": "capping_type",
    "cappingAfterFirstTest": "capping_after_first_test",
    "budgetEstimation": "budget_estimation",
    "minMeasurableTime": "min_measurable_time",
}
"""Likewise, those that matter only with a time budget or with bounds."""

_USED = """parameterFile forbiddenFile configurationsFile digits execDir maxExperiments minExperiments maxTime seed
    deterministic parallel instances trainInstancesDir trainInstancesFile testInstances testInstancesDir
    testInstancesFile testNbElites testIterationElites targetRunner targetRunnerLauncher targetRunnerLauncherArgs
    targetCmdline targetRunnerRetries targetRunnerTimeout targetEvaluator batchmode aclib recoveryFile"""

WITHOUT_EFFECT = ("scenarioFile", "logFile", "quiet", "debugLevel", "loadBalancing", "mpi", "targetRunnerData")
"""These concern irace's own output and processes, or reach only a runner that is an R function."""

R_OBJECTS = {
    "forbiddenExps": "Use forbiddenFile, or [forbidden] in the parameter file.",
    "initConfigurations": "Use configurationsFile.",
    "parameters": "Use parameterFile.",
    "repairConfiguration": "Repair the configuration in the runner, or forbid what needs repair.",
    "targetRunnerParallel": "Use --workers, or a cluster.",
}
"""Each is refused with its remedy, unless it is empty."""

KNOWN = {key.lower(): key for key in [*METHOD, *TIMING, *_USED.split(), *WITHOUT_EFFECT, *R_OBJECTS]}
