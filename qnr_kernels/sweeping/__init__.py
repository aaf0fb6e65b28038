"""Studies, and the runner that measures their cases. Start at `runner.run_sweep`.

From a study to its cases:
    definition   a study from a name, a file or a dictionary
    builtin      the studies in `studies/`
    study_file   the TOML file, as blocks of axes
    plan         those blocks, as checked cases
What must be run again:
    resume       which stored records still hold
    outside      the user's own methods and potentials that a case needs
    fingerprint  whether such a function has changed
Running:
    runner       the loop that stores each record
    pools        local threads, or a Dask cluster's
    supervisor   each thread's worker process, held to its time and memory
    worker       that process
    reasons      why a case has no result, with no path or name in it
"""
