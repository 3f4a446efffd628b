# Carry a part to the press, push it home, and return empty.
#   axislife analyze cycle.yaml
#   axislife size loader/X/screw --life "10 years" --recording cycle.yaml
axis: X
speed: 0.4 m/s
acceleration: 4 m/s^2
cycle_time: 12 s
moves:
  - {to: 600 mm, payload: 60 kg}
  - {distance: 20 mm, speed: 20 mm/s, payload: 60 kg, force: 2.5 kN}
  - {dwell: 1 s, payload: 60 kg, force: 4 kN}
  - {to: 0 mm, ramp_up: 0.08 s, ramp_down: 0.15 s}
