"""Whole days of field work, simulated through the real routes and judged against positions from PROJ.

A day is a scene and a row of steps. Each step throws its own dice to choose one of the operations that are possible
just then, and every invariant is checked after it. In the evening the crew puts right whatever is left, and then every
point must be true and clean.

| Module | Holds |
|---|---|
| `field` | The truth: marks, stands of the tripod, readings, and the mistakes that lie in them |
| `day` | One day's state, its diary, and the `operation` decorator |
| `crew`, `mistakes`, `world` | Operations: honest work, people's mistakes, and interference |
| `remedies`, `dumps`, `office` | Operations: corrections, undo and confirm; the memory; control, solutions and files |
| `surfaces` | Operations: a surface of the day's details, and its volume against the truth |
| `feed` | Operations: new points and changed control from an office |
| `merges` | Operations: another crew's job merged, corrected and taken back; the day's job merged into an office's |
| `evidence` | Which mistakes the readings could reveal, and so which wrong points must be flagged |
| `invariants`, `exports` | What must hold after every step |
| `running` | The loop over a day's steps |
| `product` | The only module that imports the product |

To add an operation, write a function in the module of its subject. `weight` is how often it is chosen, and `when` says
whether it is possible. It acts through `day.call`, takes all its chances from `day.dice`, and notes what is now true:

    @operation(weight=2, when=lambda day: day.details())
    def recode_a_shot(day):
        reading = day.dice.choice(day.details())
        reading.code = day.dice.choice(CODES)
        day.call("PATCH", f"shots/{reading.number}", {"code": reading.code})

A mistake also puts a `Mistake`, with the function that mends it, on each reading or stand that it spoils: see
`mistakes`. A new module of operations must be imported by `running`. `honest=True` admits an operation to the noisy
days without mistakes, on which flags are counted.

    python -m tests.days 17             # day 17 again, with its diary
    python -m tests.days 17 --shrink    # with as few of its steps as still fail
    python -m tests.days 0-199          # the failures among many days, by kind
"""
