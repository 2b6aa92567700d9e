"""Every name, argument, default, command and flag of release 0.1.0 is still there."""

import jaxsteel as js
from tests.released import interface
from tests.released.interface import recorded


def keeps_calls(old, new, owner):
    """Whether each call that fitted the old parameters means the same by the new."""

    def is_same(before, after):
        if after.removeprefix("*, ") == before.removeprefix("*, "):
            return True
        # A factor's default may become None, if the method then takes the same number.
        name, _, default = before.removeprefix("*, ").partition("=")
        is_open = after.removeprefix("*, ") == f"{name}=None" and isinstance(owner, type)
        return is_open and str(js.coefficients(owner()).get(name)) == default

    positional, now = ([each for each in both if each[0] != "*"] for both in (old, new))
    in_order = len(now) >= len(positional) and all(map(is_same, positional, now))
    kept = all(any(is_same(before, after) for after in new) for before in old)
    added = [after for after in new if not any(is_same(before, after) for before in old)]
    return in_order and kept and all("=" in each or each.startswith("**") for each in added)


def test_names_attributes_and_signatures():
    objects, broken = interface.public_objects(), {}
    for entry, old in recorded("names").items():
        name, _, attribute = entry.partition(":")
        if name not in objects or (
            attribute and attribute not in interface.attributes(objects[name])
        ):
            broken[entry] = "missing"
        elif old is not None:
            found = getattr(objects[name], attribute) if attribute else objects[name]
            if not keeps_calls(old, new := interface.parameters(found), found):
                broken[entry] = (old, new)
    assert broken == {}


def test_the_comparison_notices_a_break():
    old = ["a", "b=1", "*, c=2"]
    assert keeps_calls(old, ["a", "b=1", "d=0", "*, e=0", "*, c=2"], None)
    for new in (["a", "d=0", "b=1", "*, c=2"], ["a", "b=2", "*, c=2"], old[:2], [*old, "*, d"]):
        assert not keeps_calls(old, new, None)


def test_flags_keep_their_bits():
    assert recorded("flags").items() <= {flag.name: flag.value for flag in js.Flag}.items()


def test_commands_keep_their_flags_and_defaults():
    now, old = interface.command_options(), recorded("options")
    now = {f"{name} {flag}": x for name, flags in now.items() for flag, x in flags.items()}
    assert {entry: now.get(entry) for entry in old} == old
    commands = {entry.split()[0] for entry in old}
    added = [entry for entry in now.keys() - old.keys() if entry.split()[0] in commands]
    assert not [entry for entry in added if now[entry][1]], "a new flag must be optional"
