# One axis of a milling machine, for a recording with the columns time, X_pos and X_torque.
version: 1
machines:
  - id: mill-01
    hours_per_day: 16
    axes:
      - id: X
        mounting: horizontal
        mass: 700 kg
        center_of_mass: {x: 40 mm, z: 200 mm}
        drive: {inertia: 0.0012 kg*m^2, drag_torque: 0.3 N*m}
        signals:
          position: {name: X_pos, unit: mm}
          load: {name: X_torque, unit: N*m}
        components:
          - {id: guide, part: SGH25A, rail_spacing: 400 mm, block_spacing: 300 mm}
          - {id: screw, part: SFNU02510-4}
