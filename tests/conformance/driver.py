import sys
import warnings

import numpy as np
import radclosure


def main(operation, *words):
    # The other clients give a plan's notes only when they are asked.
    warnings.simplefilter("ignore", radclosure.ModelWarning)
    evaluator = radclosure.connect()
    if operation == "describe":
        print(evaluator.describe())
        return
    closure, settings, inputs, outputs, _, source, target, *more = words
    cells = np.fromfile(source, [(name, "f8") for name in inputs.split(",")])
    options = dict(pair.split("=") for pair in settings.split(","))
    for _ in range(1 + sum(map(int, more))):
        result = getattr(evaluator, operation)(cells, outputs, closure=closure, **options)
    with open(target, "wb") as file:
        np.stack([result[name] for name in outputs.split(",")], axis=1).tofile(file)
        result.status.tofile(file)


try:
    main(*sys.argv[1:])
except radclosure.Error as error:
    print(error, file=sys.stderr)
    sys.exit(error.code)
