"""A path as RViz markers: its stretches by direction, its cusps and its end poses."""

from __future__ import annotations

import itertools
import math

from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from rs_planner.path import Path
from rs_planner.ros.conversion.geometry import write_pose
from rs_planner.segments import sharpest_curvature

# Each marker namespace, and a colour that shows over the blue-to-red maps.
_COLOURS = {
    "forward": (0.1, 0.9, 0.3),
    "reverse": (1.0, 0.6, 0.0),
    "cusps": (1.0, 1.0, 0.2),
    "start": (1.0, 1.0, 1.0),
    "goal": (0.2, 0.9, 1.0),
}
# Radians of arc drawn as one chord, which then strays by 0.1% of the radius.
_CHORD_TURN = 0.09
# In turning radii, so that a toy and a lorry look alike.
_LINE_WIDTH = 0.05
_ARROW_LENGTH = 0.6
# Metres above the maps, which would otherwise hide half of each line.
_HEIGHT = 0.02


def path_markers(header: Header, path: Path, turning_radius: float) -> MarkerArray:
    """Return markers for the path, after one that clears the last path's."""
    width = _LINE_WIDTH * turning_radius
    markers = [Marker(header=header, action=Marker.DELETEALL)]
    stretches = _stretches(path)
    for index, (forward, points) in enumerate(stretches):
        line = _marker(header, "forward" if forward else "reverse", Marker.LINE_STRIP)
        line.id, line.points, line.scale.x = index, points, width
        markers.append(line)
    if len(stretches) > 1:
        cusps = _marker(header, "cusps", Marker.SPHERE_LIST)
        cusps.points = [points[0] for _, points in stretches[1:]]
        cusps.scale.x = cusps.scale.y = cusps.scale.z = 3.0 * width
        markers.append(cusps)
    for name, pose in (("start", path.start), ("goal", path.end)):
        arrow = _marker(header, name, Marker.ARROW)
        write_pose(arrow.pose, *pose)
        arrow.scale.x = _ARROW_LENGTH * turning_radius
        arrow.scale.y = arrow.scale.z = 2.0 * width
        markers.append(arrow)
    return MarkerArray(markers=markers)


def _marker(header: Header, name: str, shape: int) -> Marker:
    red, green, blue = _COLOURS[name]
    marker = Marker(header=header, ns=name, type=shape, action=Marker.ADD)
    marker.color = ColorRGBA(r=red, g=green, b=blue, a=1.0)
    marker.pose.position.z = _HEIGHT
    return marker


def _stretches(path: Path) -> list[tuple[bool, list[Point]]]:
    """Return each run between cusps: whether it is driven forward, and points along it."""
    stretches = []
    driven = 0.0
    for forward, segments in itertools.groupby(path.segments, lambda segment: segment.length > 0):
        distances = [driven]
        for segment in segments:
            length = abs(segment.length)
            chords = max(1, math.ceil(sharpest_curvature(segment) * length / _CHORD_TURN))
            distances += [driven + length * (i + 1) / chords for i in range(chords)]
            driven += length
        poses = path.pose_at(distances).tolist()
        stretches.append((forward, [Point(x=x, y=y) for x, y, _ in poses]))
    return stretches
