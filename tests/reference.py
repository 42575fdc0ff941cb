"""Uses libasterix as a reference: it makes random CAT007 records, and says what each element must show."""

from typing import Any, NamedTuple

from asterix import base

from synthetic import uap_of

ICAO_ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZ 0123456789"


def variation_of(item):
    return item.cv_rule.cv_variation


def random_bits(rng, width):
    """Returns a random number. It is often an extreme value, because signs and limits go wrong there."""
    top = 1 << width
    return rng.choice([0, 1, top // 2 - 1, top // 2, top - 1]) if rng.random() < 0.3 else rng.randrange(top)


def random_value(rng, variation):
    if issubclass(variation, base.Element | base.Group):
        content = getattr(getattr(variation, "cv_rule", None), "cv_content", None)
        if getattr(content, "cv_string_type", None) is base.StringICAO:
            return "".join(rng.choices(ICAO_ALPHABET, k=rng.randint(1, 7))) + rng.choice("A9")
        if issubclass(variation, base.Element):
            return random_bits(rng, variation.cv_bit_size)
        return tuple(random_bits(rng, width) for _, width in variation.cv_items_list)
    if issubclass(variation, base.Extended):
        return tuple(rng.randrange(128) for _ in range(rng.randint(1, len(variation.cv_items_list))))
    if issubclass(variation, base.Repetitive):
        return [random_value(rng, variation.cv_variation) for _ in range(rng.randint(1, 4))]
    if issubclass(variation, base.Explicit):
        return rng.randbytes(rng.randint(1, 9))
    return random_items(rng, variation.cv_items_dict, 0.6)


def random_items(rng, items, share):
    chosen = [name for name in items if rng.random() < share] or [rng.choice(list(items))]
    return {name: random_value(rng, variation_of(items[name])) for name in chosen}


def random_record(rng):
    message_type = rng.randrange(9)
    uap = uap_of(message_type)
    items = random_items(rng, uap.cv_items_dict, rng.choice([0.2, 0.6, 0.9]))
    return uap.create({**items, "410": message_type}).unparse().to_bytes(), uap


class Element(NamedTuple):
    name: str
    first_bit: int  # Bits are counted from the start of the record.
    bits: int
    value: Any
    label: str | None = None
    unit: str | None = None


def read_element(element, name, first_bit):
    content = element._get_rule()._get_content()
    where = (name, first_bit, element.cv_bit_size)
    if isinstance(content, base.ContentQuantity):
        return Element(*where, content._as_quantity(), unit=content.cv_unit)
    if isinstance(content, base.ContentString):
        return Element(*where, content.as_string().rstrip())
    if element.cv_bit_size == 56:
        return Element(*where, content.as_uint().to_bytes(7))
    return Element(*where, content.as_uint(), getattr(content, "cv_values", {}).get(content.as_uint()))


def read_named(items, prefix, position):
    for item in items:
        yield from read_variation(item.arg.arg, f"{prefix}{item.cv_name.lower()}", position)
        position += len(item.unparse())


def read_flagged(whole, items, prefix, position):
    """Reads the items of a record or a compound item. The bits that they do not take up are the FSPEC before them."""
    items = list(items.values())
    fspec_bits = len(whole.unparse()) - sum(len(item.unparse()) for item in items)
    return read_named(items, prefix, position + fspec_bits)


def read_members(members, name, position):
    for member in members:
        if isinstance(member, base.Item):
            yield from read_named([member.arg], name + ".", position)
        elif member is not None:
            yield Element(name + ".spare", position, member.cv_bit_size, member.as_uint())
        position += 1 if member is None else len(member.unparse())


def read_variation(variation, name, position):
    if isinstance(variation, base.Element):
        yield read_element(variation, name, position)
    elif isinstance(variation, base.Group):
        yield from read_members(variation.arg, name, position)
    elif isinstance(variation, base.Extended):
        yield from read_members([member for extent in variation.arg for member in extent], name, position)
    elif isinstance(variation, base.Repetitive):
        for index, entry in enumerate(variation.arg):
            if variation.cv_rep_bytes:
                yield from read_variation(entry, name, position + 8 + index * len(entry.unparse()))
            else:
                yield from read_variation(entry, name + ".code", position + index * 8)
    elif isinstance(variation, base.Explicit):
        yield Element(name, position + 8, len(variation.get_bytes()) * 8, variation.get_bytes())
    else:
        yield from read_flagged(variation, variation.arg, name + ".", position)


def read_record(data, uap):
    record, rest = uap.parse(base.ParsingMode.StrictParsing, base.Bits.from_bytes(data))
    assert len(rest) == 0
    return list(read_flagged(record, record.items_regular, "", 0))


def defined_elements():
    """Maps the name of every element to its table of labels, which is empty if it has none."""

    def walk(variation, name):
        if issubclass(variation, base.Element):
            yield name, getattr(variation.cv_rule.cv_content, "cv_values", {})
        elif issubclass(variation, base.Explicit):
            yield name, {}
        elif issubclass(variation, base.Repetitive):
            yield from walk(variation.cv_variation, name if variation.cv_rep_bytes else name + ".code")
        else:
            for child, spec in variation.cv_items_dict.items():
                rule = spec.cv_rule if issubclass(spec, base.NonSpare) else spec
                yield from walk(rule.cv_variation, f"{name}.{child.lower()}")

    items = {**uap_of(0).cv_items_dict, **uap_of(5).cv_items_dict}
    return dict(element for name, item in items.items() for element in walk(variation_of(item), name.lower()))
