"""After adding a key with a default, add it to the stored ones with: python -m tests.promises.test_stored_defaults"""

import json
from pathlib import Path

from monitor.portfolio import stored_form
from monitor.portfolio.base import models_in
from monitor.portfolio.portfolio import MODELS
from monitor.portfolio.yield_case import YieldCase

TOPS = (*MODELS.values(), YieldCase)


def stored_models(models=TOPS):
    for model in models:
        yield model
        yield from stored_models(
            [inner for each in model.model_fields.values() for inner in models_in(each.annotation)]
        )


def test_every_key_with_a_default_has_a_stored_one():
    models, stored = set(stored_models()), stored_form.stored_defaults()
    assert len({model.__name__ for model in models}) == len(models)
    for model in models:
        assert stored_form.defaults_of(model).keys() <= stored[model.__name__].keys(), __doc__


if __name__ == "__main__":
    stored = stored_form.stored_defaults()
    for each in stored_models():
        stored[each.__name__] = stored_form.defaults_of(each) | stored.get(each.__name__, {})
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(stored[name], sort_keys=True)}" for name in sorted(stored))
    Path(stored_form.__file__).with_name("stored_defaults.json").write_text(f"{{\n{lines}\n}}\n")
