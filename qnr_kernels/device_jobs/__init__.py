"""Runs on IBM's devices, `qnr hardware`. A run is replayed from its ledger each time it resumes.

plan      what a run would cost, and whether it would show anything
run       submit, status and collect
ledger    the file that lists a run's jobs and holds their counts
books     keeps that file in step with the service
sender    sends the shots that it lacks, within the budget
parts     cuts the circuits into jobs that IBM accepts
runtime/  the service: IBM's `cloud`, or a `local` rehearsal
"""
