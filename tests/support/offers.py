"""Lists what the build offers, one fact to a line. tests/releases/README.md has its use."""

import dataclasses
import hashlib
import inspect
import re
import tempfile
from collections import defaultdict

import radclosure as package
from google.protobuf.descriptor_pb2 import FileDescriptorSet
from programs import BUILD, SOURCE, radclosure, run


def of_options(options):
    for option in options:
        yield f"option {option.name} defaults to '{option.default_value}'"
        yield from (f"option {option.name} takes {choice}" for choice in option.choices)


def of_column(column):
    return f"{column.name} in {column.units['cgs']}, {column.units['si']}, {column.units['code']}"


def of_inputs(columns):
    return (f"input {of_column(column)}, by default {column.default_value}" for column in columns)


def of_plan(plan):
    yield from of_inputs(plan.inputs)
    groups = defaultdict(list)
    for column in plan.outputs:
        groups[column.group].append(column)
    for group, columns in groups.items():
        if group == "jacobian":  # thousands of columns
            text = "\n".join(map(of_column, columns))
            yield f"group jacobian has the digest {hashlib.sha256(text.encode()).hexdigest()[:16]}"
        else:
            yield from (f"group {group} has at {place} {of_column(column)}"
                        for place, column in enumerate(columns))


def catalogue():
    description = package.connect("embedded").describe()
    for closure in description.closures:
        yield from ((fact, closure.name) for fact in of_options(closure.options))
        yield from ((f"evaluate {fact}", closure.name) for fact in of_plan(closure.columns))
        yield from ((f"relax {fact}", closure.name) for fact in of_plan(closure.relax_columns))
    for process in description.processes:
        facts = ["process", *of_options(process.parameters), *of_inputs(process.inputs)]
        yield from ((fact, process.name) for fact in facts)
    yield from ((f"status {status.mask}", status.name) for status in description.statuses)


def flags():
    """Newer releases of CLI11 write headings in capitals, and long names in their own column."""
    listed = re.split("Subcommands|SUBCOMMANDS", radclosure("--help").stdout)[1]
    for command in re.findall(r"^  (\w+) ", listed, re.M):
        text = radclosure(command, "--help").stdout
        for names in re.findall(r"^ {2,10}((?:-\w, +)?-\S+)", text, re.M):
            yield from ((f"flag {name.strip()}", command) for name in names.split(","))


def c_interface():
    header = run("cc", "-E", "-P", SOURCE / "client/c/include/radclosure.h").stdout
    for name, value in re.findall(r"(RADCLOSURE_\w+) = (\d+)", header):
        yield f"C constant {name}", value
    for start, parameters in re.findall(r"([\w *]+ radclosure_\w+)\(([^)]*)\);", header):
        types = re.sub(r" \w+(?=,|$)", "", " ".join(parameters.split()))
        yield f"C function {start.strip()}({types})", "declared"
    library = BUILD / "libradclosure.so.1"
    for name, version in re.findall(r" T (\w+)@@?(\S+)", run("nm", "-D", library).stdout):
        yield f"symbol {name}", version


def one_cell():
    header = (SOURCE / "common/include/radclosure/cell.h").read_text()
    return (("name in cell.h", name) for name in re.findall(r"^using \w+::(\w+);", header, re.M))


def protocol():
    with tempfile.NamedTemporaryFile() as file:
        run("protoc", "-I", SOURCE / "proto", "-o", file.name,
            "radclosure/v1/closure_service.proto")
        proto, = FileDescriptorSet.FromString(file.read()).file
    for message in proto.message_type:
        for field in message.field:
            yield (f"field {field.number} {field.name} of label {field.label} and type "
                   f"{field.type}{field.type_name}", message.name)
    for enum in proto.enum_type:
        yield from ((f"value {value.number} {value.name}", enum.name) for value in enum.value)
    for service in proto.service:
        for rpc in service.method:
            yield (f"rpc {rpc.name} takes {rpc.input_type} and gives {rpc.output_type}"
                   f"{', streamed' if rpc.client_streaming else ''}",
                   f"{proto.package}.{service.name}")


def of_function(function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"Python argument {parameter.name} at {place}"
        else:
            yield f"Python argument {parameter.name}"
        if parameter.default is not parameter.empty:
            yield f"Python argument {parameter.name} is optional"


def python():
    for name in package.__all__:
        value = getattr(package, name)
        yield "Python name", name
        if inspect.isfunction(value):
            yield from ((fact, name) for fact in of_function(value))
        if not inspect.isclass(value):
            continue
        yield from ((f"Python base {base.__name__}", name) for base in value.__mro__[1:-1]
                    if issubclass(base, (Exception, dict)))
        if dataclasses.is_dataclass(value):
            yield from ((f"Python field {field.name}", name) for field in dataclasses.fields(value))
        for member, content in vars(value).items():
            if member.startswith("_") and member not in ("__enter__", "__exit__"):
                continue
            yield f"Python member {member}", name
            if inspect.isfunction(content):
                yield from ((fact, f"{name}.{member}") for fact in of_function(content))


def offers():
    """Pairs of a fact and of what it holds for."""
    return {*catalogue(), *flags(), *c_interface(), *one_cell(), *protocol(), *python()}


def read(path):
    lines = (line.rpartition(": ") for line in path.read_text().splitlines())
    return {(fact, holder) for fact, _, holders in lines for holder in holders.split()}


if __name__ == "__main__":
    holders_of = defaultdict(list)
    for fact, holder in sorted(offers()):
        holders_of[fact].append(holder)
    for fact, holders in holders_of.items():
        print(f"{fact}:", *holders)
