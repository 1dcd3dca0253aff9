"""Find what a newer OpenAPI document takes away from the callers of an older one. Additions are no fault."""

import math

_METHODS = ("get", "put", "post", "delete", "patch", "head", "options")
_LOWER = ("minLength", "minItems", "minProperties")
_UPPER = ("maxLength", "maxItems", "maxProperties")
# Whether one of these implies another cannot be told in general, so any change counts.
_OPAQUE = ("pattern", "format", "multipleOf", "uniqueItems", "not")


def breaking_changes(old, new):
    """One line for each route, parameter or field of `old` that `new` removes or narrows."""
    return list(_Comparison(old, new).routes())


def _alternatives(schema, document):
    """The schema as a list of plain ones, with references followed and unions opened."""
    if isinstance(schema, bool):
        return [{}] if schema else []
    rest = dict(schema)
    if reference := rest.pop("$ref", None):
        members = [document["components"]["schemas"][reference.rpartition("/")[2]]]
    elif isinstance(rest.get("type"), list):
        members = [{"type": name} for name in rest.pop("type")]
    elif "allOf" in rest:
        members = rest.pop("allOf")
        assert len(members) == 1, "the comparison cannot intersect schemas"
    elif not (members := rest.pop("anyOf", None) or rest.pop("oneOf", None)):
        return [rest]
    return [plain | rest for member in members for plain in _alternatives(member, document)]


def _covers(wide, narrow):
    """Whether every value of the second schema's type is of the first one's."""
    return wide.get("type") in (None, narrow.get("type")) or (wide["type"], narrow.get("type")) == ("number", "integer")


def _types(alternatives):
    return " or ".join(sorted({schema.get("type", "anything") for schema in alternatives})) or "nothing"


def _values(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum")


def _limit(schema, name, sign):
    """A numeric bound as a pair that grows as the bound tightens."""
    exclusive = f"exclusive{name.title()}"
    return max([(-math.inf, False), *((sign * schema[key], key == exclusive) for key in {name, exclusive} & {*schema})])


def _tighter_bounds(old, new):
    yield from (key for key in _LOWER if new.get(key, 0) > old.get(key, 0))
    yield from (key for key in _UPPER if new.get(key, math.inf) < old.get(key, math.inf))
    yield from (key for key in _OPAQUE if key in new and new[key] != old.get(key))
    for name, sign in (("minimum", 1), ("maximum", -1)):
        if _limit(new, name, sign) > _limit(old, name, sign):
            yield name


def _other_fields(schema):
    """The schema of the fields that an object does not name."""
    patterns = list(schema.get("patternProperties", {}).values())
    return {"anyOf": patterns} if patterns else schema.get("additionalProperties", True)


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new
        self.open = []

    def routes(self):
        for path, operations in self.old["paths"].items():
            for method in (method for method in _METHODS if method in operations):
                where = f"{method.upper()} {path}"
                if (new := self.new["paths"].get(path, {}).get(method)) is None:
                    yield f"{where}: removed"
                    continue
                yield from self.parameters(operations[method], new, where)
                yield from self.body(operations[method].get("requestBody", {}), new.get("requestBody", {}), where)
                for status, response in operations[method]["responses"].items():
                    if status in new["responses"]:
                        yield from self.content(response, new["responses"][status], f"{where} {status}", self.response)
                    else:
                        yield f"{where} {status}: removed"

    def parameters(self, old, new, where):
        old, new = (
            {f"{each['in']} {each['name']}": each for each in side.get("parameters", [])} for side in (old, new)
        )
        for name, parameter in new.items():
            if parameter.get("required") and not old.get(name, {}).get("required"):
                yield f"{where} {name}: newly required"
        for name, parameter in old.items():
            if name in new:
                yield from self.schemas(parameter["schema"], new[name]["schema"], f"{where} {name}", self.request)
            else:
                yield f"{where} {name}: removed"

    def body(self, old, new, where):
        if new.get("required") and not old.get("required"):
            yield f"{where} body: newly required"
        yield from self.content(old, new, f"{where} body", self.request)

    def content(self, old, new, where, compare):
        for media_type, content in old.get("content", {}).items():
            if (now := new.get("content", {}).get(media_type)) is None:
                yield f"{where} {media_type}: removed"
            else:
                yield from self.schemas(content.get("schema", {}), now.get("schema", {}), where, compare)

    def schemas(self, old, new, where, compare):
        # A recursive schema meets itself again further down.
        if (old, new) in self.open or (old in (True, {}) and new in (True, {})):
            return []
        self.open.append((old, new))
        faults = list(compare(_alternatives(old, self.old), _alternatives(new, self.new), where))
        self.open.pop()
        return faults

    def request(self, old, new, where):
        """Whatever one of the old alternatives accepted, one of the new must."""
        for before in old:
            # A union may spread the values of one enumeration over several members.
            for part in [before | {"const": value} for value in _values(before) or ()] or [before]:
                tries = [list(self.accepts(part, after, where)) for after in new if _covers(after, part)]
                yield from min(tries, key=len, default=[f"{where}: no longer takes {_types([part])}"])

    def accepts(self, old, new, where):
        if (allowed := _values(new)) is not None and ("const" not in old or old["const"] not in allowed):
            yield f"{where}: no longer takes {old.get('const', 'any value')!r}"
        yield from (f"{where}: tighter {bound}" for bound in _tighter_bounds(old, new))
        for name in sorted({*new.get("required", ())} - {*old.get("required", ())}):
            yield f"{where}/{name}: newly required"
        if "patternProperties" in new and {*new["patternProperties"]} != {*old.get("patternProperties", ())}:
            yield f"{where}: tighter patternProperties"
        yield from self.schemas(old.get("propertyNames", {}), new.get("propertyNames", {}), where, self.request)
        yield from self.schemas(_other_fields(old), _other_fields(new), f"{where}/*", self.request)
        yield from self.parts(old, new, where, self.request)

    def response(self, old, new, where):
        """No new type may appear, and each old shape must still be there. Only `null` may go."""
        if not all(any(_covers(before, after) for before in old) for after in new):
            yield f"{where}: type changed from {_types(old)} to {_types(new)}"
            return
        for before in (before for before in old if before.get("type") != "null"):
            tries = [list(self.returns(before, after, where)) for after in new if _covers(before, after)]
            yield from min(tries, key=len, default=[f"{where}: no longer gives {_types([before])}"])

    def returns(self, old, new, where):
        if (values := _values(new)) is not None:
            yield from (f"{where}: no longer gives {value!r}" for value in _values(old) or () if value not in values)
        if "format" in old and new.get("format") != old["format"]:
            yield f"{where}: format changed"
        for name in old.get("required", ()):
            if name in new.get("properties", {}) and name not in new.get("required", ()):
                yield f"{where}/{name}: no longer required"
        if isinstance(_other_fields(old), dict):
            yield from self.schemas(_other_fields(old), _other_fields(new), f"{where}/*", self.response)
        yield from self.parts(old, new, where, self.response)

    def parts(self, old, new, where, compare):
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.schemas(field, new["properties"][name], f"{where}/{name}", compare)
            else:
                yield f"{where}/{name}: removed"
        items = [[*side.get("prefixItems", ()), side.get("items", {})] for side in (old, new)]
        for position in range(max(map(len, items))):
            before, after = (side[min(position, len(side) - 1)] for side in items)
            yield from self.schemas(before, after, f"{where}/[]", compare)
