"""A sitecustomize module that samples every thread's stack.

It appends to its file as it goes, so a process that is killed or leaves by os._exit still gives a profile. A sample
weighs the time since the last one, which charges a long built-in call in full although it held the interpreter's lock.
"""
import _thread
import atexit
import os
import sys
import time

HERE = os.path.dirname(os.path.abspath(__file__))
ROOT = os.environ.get("EVO_PROFILE_ROOT", HERE) + os.sep
# A thread in one of these waits for work that is sampled where it happens.
WAITING = ("/threading.py", "/subprocess.py", "/selectors.py", "/multiprocessing/connection.py",
           "/multiprocessing/popen_fork.py", "/multiprocessing/synchronize.py")
# From 3.11 on, each function starts with this instruction.
RESUME = (lambda: 0).__code__.co_code[0] if sys.version_info >= (3, 11) else None
USUAL_GAP = 0.003
clock, cpu_clock, sleep, paths = time.perf_counter, time.process_time, time.sleep, {}


def quoted(text: str) -> str:
    # Importing json here would hide a project's own module of that name.
    units = text.encode("utf-16-be", "replace").hex()
    return '"%s"' % "".join("\\u" + units[at:at + 4] for at in range(0, len(units), 4))


def project_path(name: str) -> "str | None":
    if name not in paths:
        real = os.path.realpath(name)
        paths[name] = quoted(real) if real.startswith(ROOT) and not name.startswith("<") else None
    return paths[name]


def is_just_entered(frame: object) -> bool:
    """The lock is handed over on entering a function, so a sample there belongs to what the caller did before."""
    code, at = frame.f_code.co_code, frame.f_lasti
    return at < 0 or (code[at] == RESUME and code[at + 1] == 0)


def stack_of(frame: object) -> tuple:
    """The line at which the innermost of the project's frames stands, whether it is importing, then those frames."""
    if frame.f_back and is_just_entered(frame):
        frame = frame.f_back
    name = frame.f_code.co_filename
    if name.endswith(WAITING) and not project_path(name):
        return ()
    stack, at, importing = {}, 0, False
    while frame and len(stack) < 64:
        code = frame.f_code
        path = project_path(code.co_filename)
        importing = importing or code.co_filename == "<frozen importlib._bootstrap>"
        if path:
            at = at if stack else frame.f_lineno or 0
            stack[path, 0 if code.co_name == "<module>" else code.co_firstlineno, code.co_name] = True
        frame = frame.f_back
    return (at, importing, *stack) if stack else ()


def flush() -> None:
    lines = []
    for stack in list(pending):
        frames = ",".join("[%s,%d,%s]" % (path, line, quoted(name)) for path, line, name in stack[2:])
        lines.append("[%f,[%s],%d,%d]\n" % (pending.pop(stack, 0) * 1000, frames, *stack[:2]))
    try:
        if lines:
            with open(os.path.join(HERE, "%d.samples" % os.getpid()), "ab") as file:
                file.write("".join(lines).encode())
    except OSError:
        pass


def sample() -> None:
    me, last, cpu = _thread.get_ident(), clock(), cpu_clock()
    flushed = last
    while True:
        sleep(0.001)
        now, cpu_before, cpu = clock(), cpu, cpu_clock()
        # A long gap in which nothing was computed is a wait for a processor, which is no function's doing.
        weight = min(now - last, max(USUAL_GAP, cpu - cpu_before))
        for stack in [stack_of(frame) for thread, frame in sys._current_frames().items() if thread != me]:
            if stack:
                pending[stack] = pending.get(stack, 0) + weight
        last = now
        if now - flushed > 0.05:
            flush()
            flushed = now


def start() -> None:
    global pending
    pending = {}
    _thread.start_new_thread(sample, ())


sys.setswitchinterval(0.001)
atexit.register(flush)
os.register_at_fork(after_in_child=start)
start()

sys.path[:] = [path for path in sys.path if os.path.abspath(path) != HERE]
