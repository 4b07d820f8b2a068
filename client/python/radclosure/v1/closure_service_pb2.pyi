from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
OPERATION_EVALUATE: Operation
OPERATION_INITIALIZE: Operation
OPERATION_RELAX: Operation

class ClosureInfo(_message.Message):
    __slots__ = ["columns", "name", "options", "reference", "relax_columns", "summary"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    RELAX_COLUMNS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    columns: PlanResponse
    name: str
    options: _containers.RepeatedCompositeFieldContainer[OptionInfo]
    reference: str
    relax_columns: PlanResponse
    summary: str
    def __init__(self, name: _Optional[str] = ..., summary: _Optional[str] = ..., reference: _Optional[str] = ..., options: _Optional[_Iterable[_Union[OptionInfo, _Mapping]]] = ..., columns: _Optional[_Union[PlanResponse, _Mapping]] = ..., relax_columns: _Optional[_Union[PlanResponse, _Mapping]] = ...) -> None: ...

class Column(_message.Message):
    __slots__ = ["name", "values"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    values: bytes
    def __init__(self, name: _Optional[str] = ..., values: _Optional[bytes] = ...) -> None: ...

class ColumnInfo(_message.Message):
    __slots__ = ["default_value", "fluxes", "group", "meaning", "name", "optional_set", "power_of_c", "takes_c_squared", "units"]
    class UnitsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    DEFAULT_VALUE_FIELD_NUMBER: _ClassVar[int]
    FLUXES_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    MEANING_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONAL_SET_FIELD_NUMBER: _ClassVar[int]
    POWER_OF_C_FIELD_NUMBER: _ClassVar[int]
    TAKES_C_SQUARED_FIELD_NUMBER: _ClassVar[int]
    UNITS_FIELD_NUMBER: _ClassVar[int]
    default_value: float
    fluxes: _containers.RepeatedScalarFieldContainer[str]
    group: str
    meaning: str
    name: str
    optional_set: str
    power_of_c: int
    takes_c_squared: bool
    units: _containers.ScalarMap[str, str]
    def __init__(self, name: _Optional[str] = ..., meaning: _Optional[str] = ..., units: _Optional[_Mapping[str, str]] = ..., group: _Optional[str] = ..., default_value: _Optional[float] = ..., optional_set: _Optional[str] = ..., fluxes: _Optional[_Iterable[str]] = ..., takes_c_squared: bool = ..., power_of_c: _Optional[int] = ...) -> None: ...

class DescribeRequest(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class DescribeResponse(_message.Message):
    __slots__ = ["closures", "notes", "opacity_tables", "processes", "simd_target", "statuses", "tables", "version"]
    CLOSURES_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    OPACITY_TABLES_FIELD_NUMBER: _ClassVar[int]
    PROCESSES_FIELD_NUMBER: _ClassVar[int]
    SIMD_TARGET_FIELD_NUMBER: _ClassVar[int]
    STATUSES_FIELD_NUMBER: _ClassVar[int]
    TABLES_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    closures: _containers.RepeatedCompositeFieldContainer[ClosureInfo]
    notes: _containers.RepeatedCompositeFieldContainer[NoteInfo]
    opacity_tables: _containers.RepeatedScalarFieldContainer[str]
    processes: _containers.RepeatedCompositeFieldContainer[ProcessInfo]
    simd_target: str
    statuses: _containers.RepeatedCompositeFieldContainer[StatusInfo]
    tables: _containers.RepeatedCompositeFieldContainer[TableInfo]
    version: str
    def __init__(self, version: _Optional[str] = ..., simd_target: _Optional[str] = ..., closures: _Optional[_Iterable[_Union[ClosureInfo, _Mapping]]] = ..., statuses: _Optional[_Iterable[_Union[StatusInfo, _Mapping]]] = ..., processes: _Optional[_Iterable[_Union[ProcessInfo, _Mapping]]] = ..., opacity_tables: _Optional[_Iterable[str]] = ..., tables: _Optional[_Iterable[_Union[TableInfo, _Mapping]]] = ..., notes: _Optional[_Iterable[_Union[NoteInfo, _Mapping]]] = ...) -> None: ...

class EvaluateRequest(_message.Message):
    __slots__ = ["cells", "inputs", "method", "outputs"]
    CELLS_FIELD_NUMBER: _ClassVar[int]
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    cells: int
    inputs: _containers.RepeatedCompositeFieldContainer[Column]
    method: Method
    outputs: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, method: _Optional[_Union[Method, _Mapping]] = ..., cells: _Optional[int] = ..., inputs: _Optional[_Iterable[_Union[Column, _Mapping]]] = ..., outputs: _Optional[_Iterable[str]] = ...) -> None: ...

class EvaluateResponse(_message.Message):
    __slots__ = ["cells", "heartbeat", "outputs", "status"]
    CELLS_FIELD_NUMBER: _ClassVar[int]
    HEARTBEAT_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    cells: int
    heartbeat: bool
    outputs: _containers.RepeatedCompositeFieldContainer[Column]
    status: bytes
    def __init__(self, cells: _Optional[int] = ..., outputs: _Optional[_Iterable[_Union[Column, _Mapping]]] = ..., status: _Optional[bytes] = ..., heartbeat: bool = ...) -> None: ...

class Method(_message.Message):
    __slots__ = ["closure", "options"]
    class OptionsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    CLOSURE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    closure: str
    options: _containers.ScalarMap[str, str]
    def __init__(self, closure: _Optional[str] = ..., options: _Optional[_Mapping[str, str]] = ...) -> None: ...

class NoteInfo(_message.Message):
    __slots__ = ["if_given", "name", "text", "unless_given"]
    IF_GIVEN_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    UNLESS_GIVEN_FIELD_NUMBER: _ClassVar[int]
    if_given: _containers.RepeatedScalarFieldContainer[str]
    name: str
    text: str
    unless_given: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., text: _Optional[str] = ..., if_given: _Optional[_Iterable[str]] = ..., unless_given: _Optional[_Iterable[str]] = ...) -> None: ...

class OptionInfo(_message.Message):
    __slots__ = ["choices", "default_value", "is_text", "meaning", "name"]
    CHOICES_FIELD_NUMBER: _ClassVar[int]
    DEFAULT_VALUE_FIELD_NUMBER: _ClassVar[int]
    IS_TEXT_FIELD_NUMBER: _ClassVar[int]
    MEANING_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    choices: _containers.RepeatedScalarFieldContainer[str]
    default_value: str
    is_text: bool
    meaning: str
    name: str
    def __init__(self, name: _Optional[str] = ..., meaning: _Optional[str] = ..., default_value: _Optional[str] = ..., choices: _Optional[_Iterable[str]] = ..., is_text: bool = ...) -> None: ...

class Place(_message.Message):
    __slots__ = ["name", "offset", "stride"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    STRIDE_FIELD_NUMBER: _ClassVar[int]
    name: str
    offset: int
    stride: int
    def __init__(self, name: _Optional[str] = ..., offset: _Optional[int] = ..., stride: _Optional[int] = ...) -> None: ...

class PlanRequest(_message.Message):
    __slots__ = ["method", "operation", "outputs"]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    OPERATION_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    method: Method
    operation: Operation
    outputs: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, method: _Optional[_Union[Method, _Mapping]] = ..., outputs: _Optional[_Iterable[str]] = ..., operation: _Optional[_Union[Operation, str]] = ...) -> None: ...

class PlanResponse(_message.Message):
    __slots__ = ["inputs", "known_inputs", "notes", "outputs", "unused_options"]
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    KNOWN_INPUTS_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    UNUSED_OPTIONS_FIELD_NUMBER: _ClassVar[int]
    inputs: _containers.RepeatedCompositeFieldContainer[ColumnInfo]
    known_inputs: _containers.RepeatedScalarFieldContainer[str]
    notes: _containers.RepeatedCompositeFieldContainer[NoteInfo]
    outputs: _containers.RepeatedCompositeFieldContainer[ColumnInfo]
    unused_options: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, inputs: _Optional[_Iterable[_Union[ColumnInfo, _Mapping]]] = ..., outputs: _Optional[_Iterable[_Union[ColumnInfo, _Mapping]]] = ..., notes: _Optional[_Iterable[_Union[NoteInfo, _Mapping]]] = ..., unused_options: _Optional[_Iterable[str]] = ..., known_inputs: _Optional[_Iterable[str]] = ...) -> None: ...

class ProcessInfo(_message.Message):
    __slots__ = ["inputs", "name", "parameters", "summary"]
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    inputs: _containers.RepeatedCompositeFieldContainer[ColumnInfo]
    name: str
    parameters: _containers.RepeatedCompositeFieldContainer[OptionInfo]
    summary: str
    def __init__(self, name: _Optional[str] = ..., summary: _Optional[str] = ..., parameters: _Optional[_Iterable[_Union[OptionInfo, _Mapping]]] = ..., inputs: _Optional[_Iterable[_Union[ColumnInfo, _Mapping]]] = ...) -> None: ...

class RangeInfo(_message.Message):
    __slots__ = ["highest", "lowest", "name", "unit"]
    HIGHEST_FIELD_NUMBER: _ClassVar[int]
    LOWEST_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    highest: float
    lowest: float
    name: str
    unit: str
    def __init__(self, name: _Optional[str] = ..., unit: _Optional[str] = ..., lowest: _Optional[float] = ..., highest: _Optional[float] = ...) -> None: ...

class ShareRequest(_message.Message):
    __slots__ = ["cells", "inputs", "method", "operation", "outputs", "region_bytes", "status_offset"]
    CELLS_FIELD_NUMBER: _ClassVar[int]
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    OPERATION_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    REGION_BYTES_FIELD_NUMBER: _ClassVar[int]
    STATUS_OFFSET_FIELD_NUMBER: _ClassVar[int]
    cells: int
    inputs: _containers.RepeatedCompositeFieldContainer[Place]
    method: Method
    operation: Operation
    outputs: _containers.RepeatedCompositeFieldContainer[Place]
    region_bytes: int
    status_offset: int
    def __init__(self, method: _Optional[_Union[Method, _Mapping]] = ..., cells: _Optional[int] = ..., inputs: _Optional[_Iterable[_Union[Place, _Mapping]]] = ..., outputs: _Optional[_Iterable[_Union[Place, _Mapping]]] = ..., operation: _Optional[_Union[Operation, str]] = ..., status_offset: _Optional[int] = ..., region_bytes: _Optional[int] = ...) -> None: ...

class ShareResponse(_message.Message):
    __slots__ = ["cells", "heartbeat", "name", "path"]
    CELLS_FIELD_NUMBER: _ClassVar[int]
    HEARTBEAT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    cells: int
    heartbeat: bool
    name: str
    path: str
    def __init__(self, cells: _Optional[int] = ..., path: _Optional[str] = ..., name: _Optional[str] = ..., heartbeat: bool = ...) -> None: ...

class StatusInfo(_message.Message):
    __slots__ = ["mask", "meaning", "name"]
    MASK_FIELD_NUMBER: _ClassVar[int]
    MEANING_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    mask: int
    meaning: str
    name: str
    def __init__(self, name: _Optional[str] = ..., mask: _Optional[int] = ..., meaning: _Optional[str] = ...) -> None: ...

class TableInfo(_message.Message):
    __slots__ = ["name", "ranges", "summary"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    RANGES_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    name: str
    ranges: _containers.RepeatedCompositeFieldContainer[RangeInfo]
    summary: str
    def __init__(self, name: _Optional[str] = ..., summary: _Optional[str] = ..., ranges: _Optional[_Iterable[_Union[RangeInfo, _Mapping]]] = ...) -> None: ...

class Operation(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
