"""ROS joint states as `rostopic echo -p` writes them: `field.name0` names the joint of `field.position0`."""

import re

from axislife.streams.sources.files.cells import Table
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.delimited import delimited_table

_OF_A_JOINT = re.compile(r"field\.(?:position|velocity|effort)(\d+)")


def is_ros(head: str) -> bool:
    return head.startswith("%time,field.")


def ros_table(content: Content, request: Request) -> Table:
    table = delimited_table(content, request, ",")
    columns = {name: index for index, name in enumerate(table.names)}
    joints = {index: _OF_A_JOINT.fullmatch(name) for name, index in columns.items()}
    named = {index: columns.get(f"field.name{joint[1]}") for index, joint in joints.items() if joint}
    table.form = "ROS"
    table.components = {index: next(iter(table.cells(at)), None) for index, at in named.items() if at is not None}
    return table
