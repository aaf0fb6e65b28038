"""What a circuit costs on a machine. Start at `compiled.compiled_cost`.

On today's devices:
    targets         the devices, without their broken qubits
    compiled        a kernel's checked cost, from its parts if it is long
    transpile       Qiskit's transpiler, made to keep every rotation
    guard           which angles it would round away
    routing         our own router, with the qubits from `layout` and the swaps from `beam`
    metrics         counts, duration and fidelity of the result
    qpu_time        what IBM would charge
    clock           a stopwatch that leaves out numba's compiling
On an error-corrected machine:
    fault_tolerant  T gates for each rotation
    machine         the presets in `machines/`, and users' files
    physical        physical qubits and run time, from qdk
"""
