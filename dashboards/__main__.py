from axislife.dashboards import BUILT
from axislife.dashboards.building import build_all

for name, text in build_all().items():
    (BUILT / name).write_text(text, encoding="utf-8", newline="\n")
