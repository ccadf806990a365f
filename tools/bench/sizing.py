"""The command size beside inspect, on one capture."""

from pathlib import Path

from measure import RUNNER, heading, median, show


def compare(capture: Path) -> None:
    """Prints what size costs on a capture, its report included."""
    heading("runner size on 10,000,000 packets of pcap, whole process")
    inspect = median([RUNNER, "inspect", capture])
    size = median([RUNNER, "size", capture, "--fresh", "--out", capture.parent / "size"])
    show("runner inspect", inspect.seconds, "s")
    show("runner size", size.seconds, "s")
    show("size against inspect", size.seconds / inspect.seconds, "times the cost", most=10)
    show("runner size, memory", size.megabytes, "MB", most=300)
