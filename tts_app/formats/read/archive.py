"""The ZIP file of a docx or an EPUB, unpacked in memory and within limits."""

import io
import posixpath
import unicodedata
import zipfile
import zlib
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from tts_app.core.errors import Message, TTSError
from tts_app.core.input_files import MAX_TAGS, MAX_TEXT_BYTES, Source, check_depth, check_limit, check_size, decode_text

MAX_MEMBERS = 20_000

_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError, OverflowError)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800  # bits of a member's flags


class Archive:
    def __init__(self, data: bytes, source: Source) -> None:
        self.source = source
        self._unpacked = self._tags = 0
        # Members are counted in the raw bytes, because zipfile would load every entry before it could be refused.
        check_limit(data.count(b"PK\x01\x02"), MAX_MEMBERS, Message("limit-archive-members"), source)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _ZIP_ERRORS as error:
            raise self.damaged(Message("archive-truncated")) from error
        self._members = {_key(_name(member)): member for member in self._zip.infolist()}

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._members

    def names_ending(self, suffix: str) -> list[str]:
        return [name for name in self._members if name.endswith(suffix)]

    def damaged(self, cause: Message | Exception) -> TTSError:
        return TTSError("archive-damaged", source=self.source, cause=cause)

    def label(self, name: str) -> Message:
        return Message("archive-member", name=repr(name), source=self.source)

    def text(self, name: str, encoding: str | None = None) -> str:
        return decode_text(self.read(name), self.label(name), encoding)

    def read(self, name: str) -> bytes:
        member = self._members.get(_key(name))
        if member is None:
            raise self.damaged(Message("archive-member-missing", name=repr(name)))
        if member.flag_bits & _ENCRYPTED:
            raise TTSError("file-has-password", source=self.source)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # zipfile limits no other's output
            raise self.damaged(Message("archive-compression-forbidden", name=repr(name)))
        self._unpacked += member.file_size
        check_size(self._unpacked, MAX_TEXT_BYTES, self.source, Message("limit-unpacked-megabytes"))
        try:
            with self._zip.open(member) as file:
                data = file.read(member.file_size + 1)
        except _ZIP_ERRORS as error:
            raise self.damaged(error) from error
        self._tags += data.count(b"<")
        check_limit(self._tags, MAX_TAGS, Message("limit-tags"), self.source)
        return data

    def xml(self, name: str) -> Element:
        """Parses a member and strips the namespaces, since each format has several for the same elements."""
        try:
            root: Element = fromstring(self.text(name).lstrip())
        except DefusedXmlException:
            raise TTSError("xml-entities-declared", source=self.label(name)) from None
        except (ParseError, ValueError) as error:
            raise self.damaged(Message("archive-member-not-xml", name=repr(name), reason=error)) from error
        level, depth = [root], 1
        while level:
            check_depth(depth, self.source)
            for element in level:
                element.tag = element.tag.rpartition("}")[2]
                if element.keys():
                    element.attrib = {key.rpartition("}")[2]: value for key, value in element.items()}
            level, depth = [child for element in level for child in element], depth + 1
        return root


def resolve(link: str, base: str) -> str:
    """The member that a link in the member `base` points to."""
    return _key(posixpath.join(posixpath.dirname(base), unquote(link.partition("#")[0])))


def _key(name: str) -> str:
    """Normalises a name, since links often differ from members' names in case or in the kind of slash."""
    return posixpath.normpath(unicodedata.normalize("NFC", name).replace("\\", "/")).lstrip("/").lower()


def _name(member: zipfile.ZipInfo) -> str:
    """The member's name. Many tools store a Chinese one without declaring its encoding."""
    if not member.flag_bits & _UTF8_NAME:
        for codec in ("utf-8", "gb18030"):
            try:
                return member.filename.encode("cp437").decode(codec)
            except UnicodeError:
                continue
    return member.filename
