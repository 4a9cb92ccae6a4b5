"""From a user's file to text, whatever editor saved it."""

import codecs
import re
from pathlib import Path

from qrlab.errors import InputError, LimitError

MAX_FILE_BYTES = 1_000_000

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of a first character that is ASCII.
    if data[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if data[1:2] == b"\0" else "utf-8"


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """The file's text, without a byte-order mark and with plain line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path") from None
    if len(data) > limit:
        raise LimitError(
            f"{path}: larger than the limit of {limit // 10**6} MB. Use a smaller file"
        )
    encoding = _encoding(data)
    if encoding == "utf-8":
        # A line of comment may be in any code page, since nothing is read from it.
        data = re.sub(rb"(?m)^ *#[^\r\n]*", b"#", data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: not UTF-8 or UTF-16 text. Save the file as UTF-8"
        ) from None
    # Drop the byte-order mark, and the Ctrl-Z with which DOS tools end a file.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return re.sub(r"\r+\n?", "\n", text)
