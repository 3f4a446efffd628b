# A machine that is not yet built: its axis needs no `signals`.
version: 1
machines:
  - id: loader
    hours_per_day: 16
    axes:
      - id: X
        mass: 180 kg
        center_of_mass: {z: 120 mm}
        payload: {center_of_mass: {y: 60 mm, z: 260 mm}}
        process: {point: {z: 150 mm}}
        friction: {drag: 20 N}
        components:
          - {id: guide, part: SGH20A, rail_spacing: 300 mm, block_spacing: 250 mm}
          - {id: screw, part: SFNU02510-4, span: 900 mm, ends: fixed_supported}
