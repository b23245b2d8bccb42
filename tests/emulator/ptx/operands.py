"""A kernel's registers, symbols and memory, as C expressions."""

import collections
import re

SPECIAL_REGISTERS = {
    "%tid.x": "t->tid",
    "%ctaid.x": "t->ctaid",
    "%ntid.x": "t->ntid",
    "%nctaid.x": "t->nctaid",
    "%laneid": "(t->tid & 31)",
}


class UnknownError(Exception):
    """PTX whose meaning the translator cannot vouch for."""


def require(condition, why):
    if not condition:
        raise UnknownError(why)


def bits_of(kind):
    return 8 if kind == "pred" else int(kind[1:])


def c_type(kind):
    return "u8" if kind == "pred" else kind.replace("b", "u")


def c_name(register):
    return "R_" + register.lstrip("%")


class Operands:
    """In the C, `t` is the thread, and `r` has what it keeps while it is paused."""

    def __init__(self, parameters):
        self.parameters = parameters  # their names
        self.line = 0
        self.widths = {}  # of each register, or of a numbered family such as %rd
        self.symbols = {}  # the offsets of shared and local variables
        self.bytes = {"shared": 0, "local": 0}
        self.jump_tables = {}
        self.pauses = 0
        self._stretch = 0  # of straight code, between labels and pauses
        self._stretches = collections.defaultdict(set)  # that name each register
        self._read_first = set()

    def reserve(self, space, name, size, alignment):
        self.symbols[name] = -(-self.bytes[space] // alignment) * alignment
        self.bytes[space] = self.symbols[name] + size

    def label(self, name):
        self._stretch += 1
        return f"{name}:;"

    def pause(self, why):
        self.pauses += 1
        return f"t->pause = {self.pauses}; return {why}; " + self.label(f"pause{self.pauses}")

    def fault(self, what):
        return f't->checks->fault(t, "{what}", {self.line})'

    def read(self, operand, kind):
        if operand in SPECIAL_REGISTERS:
            bits = SPECIAL_REGISTERS[operand]
        elif operand in self.symbols:
            bits = str(self.symbols[operand])
        elif re.fullmatch(r"0[fd][0-9A-F]+", operand):
            bits = f"0x{operand[2:]}ULL"
        elif re.fullmatch(r"-?(0x[0-9a-fA-F]+|\d+)U?", operand):
            bits = f"{int(operand.rstrip('U'), 0) % 2**64}ULL"
        else:
            if operand not in self._stretches:
                self._read_first.add(operand)
            bits = self._register(operand)
        if kind == "pred":
            return f"({bits} & 1)"
        return f"to_{kind}({bits})" if kind[0] == "f" else f"({c_type(kind)}){bits}"

    def write(self, register, kind, value):
        bits = f"of_{kind}({value})" if kind[0] == "f" else f"({c_type(kind)})({value})"
        return f"{self._register(register)} = {bits};"

    def pointer(self, operand, space, size, access):
        base, _, offset = operand.strip("[]").partition("+")
        if space == "param":
            require(base in self.parameters, "a parameter by its address")
            return f"((char*)t->arguments[{self.parameters.index(base)}] + {offset or 0})"
        address = f"{self.read(base, 'u64')} + {offset or 0}"
        if space == "local":
            overrun = f"({self.fault('outside local memory')}, r->local)"
            return f"({address} > sizeof r->local - {size} ? {overrun} : r->local + ({address}))"
        return f"t->checks->{space}(t, {address}, {size}, {access}, {self.line})"

    def lasting_and_brief_registers(self):
        """One that lives within a stretch can be a local of C, which is much faster."""
        lasting = {name for name, where in self._stretches.items() if len(where) > 1}
        lasting |= self._read_first
        return sorted(lasting), sorted(set(self._stretches) - lasting)

    def declare(self, registers):
        return "".join(f"u{self._width(name)} {c_name(name)};" for name in registers)

    def _width(self, register):
        return self.widths.get(register) or self.widths.get(register.rstrip("0123456789"))

    def _register(self, name):
        require(self._width(name), f"no register {name}")
        self._stretches[name].add(self._stretch)
        return c_name(name)
