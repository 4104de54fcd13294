"""Search for the inputs on which a program is at fault, and make them small.

A `Campaign` runs one `Hunt` for each program and kind of problem, on the user's `Terms`. In a hunt:

- The `Search` proposes a `Specimen`, a problem that the kind's `Drawer` draws or mutates.
- The `Examiner` runs the program on it and scores the answers, each as a `Sighting`.
- `Coverage` learns which problems the program takes, so that it is not blamed for the rest.
- The `Casebook` keeps the sightings that are faults. One that is not yet shrunk is a lead.
- The `Follower` gives each lead to a `Shrinker`, and records the result as a `Defect`.
- An `Exhibit` is a defect made ready to report, which users see as a finding.

A problem's traits describe its data, such as "a large offset". Its variety lists what a program may
fairly decline, such as missing values or an option that is not at its default.
"""
