"""Builds the programs in ns3/ against Debian's libns3-dev."""

import hashlib
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

HERE = Path(__file__).resolve().parent
SOURCES = HERE / "ns3"
BUILT = HERE.parents[1] / "bin" / "ns3"


def installed() -> bool:
    """Reports whether there are a compiler and ns-3's headers."""
    return shutil.which("g++") is not None and Path("/usr/include/ns3/simulator.h").is_file()


def build(source: Path, modules: Sequence[str]) -> Path:
    """Returns the program made from a C++ file and modules such as "core". Compiling is slow, so it is kept."""
    if not installed():
        raise FileNotFoundError("ns-3 is not installed; install Debian's g++ and libns3-dev")
    flags = ["-std=c++17", "-O2", *(f"-lns3-{module}" for module in modules)]
    digest = hashlib.sha256(source.read_bytes() + " ".join(flags).encode()).hexdigest()[:12]
    program = BUILT / f"{source.stem}-{digest}"
    if not program.is_file():
        BUILT.mkdir(parents=True, exist_ok=True)
        partial = program.with_suffix(".partial")
        subprocess.run(["g++", source, "-o", partial, *flags], check=True)
        partial.replace(program)
    return program
