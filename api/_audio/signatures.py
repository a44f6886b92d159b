"""The first bytes by which formats name themselves. A file that has them is never raw PCM.

Libraries of signatures accept marks of two bytes, with which raw PCM often starts by chance. Each
mark here has at least three.
"""

import re
from pathlib import PurePath

from ..common.errors import StethosError
from . import compressed

SOUND, EDF, BDF, MAT, HDF5, NPY, NPZ = "sound", "EDF", "BDF", "MAT", "HDF5", "NPY", "NPZ"

_READ = {
    SOUND: rb"RIF[FX]|RF64|BW64|riff|fLaC|OggS|FORM|caff|ID3|\.snd|dns\.|NIST_1A|Creative Voice"
    rb"|2BIT|PVF1| paf|fap |ALawSoundFile|\x64\xa3[\x01-\x04]\0",
    EDF: rb"0 {7}[^\n]{160}(?:..[^\d ]..[^\d ]..){2}\d",
    BDF: rb"\xffBIOSEMI",
    HDF5: rb"(?:.{512}|.{1024}|.{2048})?\x89HDF\r\n",
    MAT: rb"MATLAB \d\.\d MAT-file",
    NPY: rb"\x93NUMPY",
    NPZ: rb"PK\x03\x04.{26}[^\0\x01]{1,255}\.npy",
}
"""In the order in which they are tried: a MAT file of version 7.3 is HDF5."""

ENDINGS = {
    ".edf": EDF,
    ".bdf": BDF,
    ".mat": MAT,
    ".h5": HDF5,
    ".hdf5": HDF5,
    ".npy": NPY,
    ".npz": NPZ,
}
"""These files are not raw PCM even without their signature, which MAT of version 4 lacks."""

_EXPORT = "export its samples as WAV, EDF or text"
_CONVERT = "convert it to WAV or FLAC"
_NO_RECORDING = "that is not a sound file"
_REFUSED = (
    ("a spreadsheet", rb"PK\x03\x04.*(?:xl/|opendocument\.spreadsheet)", "save it as CSV"),
    ("an Office file", rb"\xd0\xcf\x11\xe0|PK\x03\x04.*\[Content_Types]", "save its table as CSV"),
    (
        "a compressed archive",
        rb"PK\x03\x04|\x1f\x8b\x08|BZh[1-9]|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!"
        rb"|\x04\x22\x4d\x18",
        "unpack it first",
    ),
    ("a tar archive", rb".{257}ustar", "unpack it first"),
    (
        "a Python pickle",
        rb"\x80[\x04\x05]\x95.{4}\0{4}|\x80[\x02\x03](?:c[a-z_]{4}|[]}]q\0)",
        "loading one can run any code, so save the samples with numpy.save",
    ),
    ("in Octave's text format", rb"# Created by Octave[^\n]*\n# name:", "save it with -v7"),
    ("a TDMS file of LabVIEW", rb"TDS[mh]", _EXPORT),
    ("a DICOM file", rb".{128}DICM", _EXPORT),
    ("a GDF file", rb"GDF \d\.", _EXPORT),
    ("an XDF file", rb"XDF:", _EXPORT),
    ("an Axon file", rb"ABF[ 2]", _EXPORT),
    ("a Spike2 file", rb"..\(C\) CED|S64.{5}\(C\) CED", _EXPORT),
    ("an MDF file", rb"MDF {5}", _EXPORT),
    ("a netCDF file", rb"CDF[\x01\x02\x05]", _EXPORT),
    ("a FITS file", rb"SIMPLE  =", _EXPORT),
    ("a Parquet table", rb"PAR1", _EXPORT),
    ("an Arrow table", rb"ARROW1|FEA1", _EXPORT),
    ("an SQLite database", rb"SQLite format 3", _EXPORT),
    ("a data file of R", rb"RD[XA][23]\n", _EXPORT),
    ("a capture of Saleae Logic", rb"<SALEAE>", _EXPORT),
    (
        "an oscilloscope's own file",
        rb"..:WFM#|.{0,32}WAVEDESC|:WFMP|(?:AG|RG)(?:01|10).\0",
        _EXPORT,
    ),
    ("a packet capture", rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n.{4}M<|btsnoop", _EXPORT),
    ("WavPack audio", rb"wvpk", _CONVERT),
    ("Monkey's Audio", rb"MAC [\x80-\xff]\x0f", _CONVERT),
    ("True Audio", rb"TTA1", _CONVERT),
    ("Musepack audio", rb"MPCK", _CONVERT),
    ("DSD audio", rb"DSD \x1c|FRM8", _CONVERT),
    ("SILK audio", rb"\x02?#!SILK", _CONVERT),
    ("RealMedia", rb"\.RMF|\.ra\xfd", _CONVERT),
    ("a video", rb"RIFF....AVI |FLV\x01|\0\0\x01\xba[\x21\x44]\0[\x01\x04]", _CONVERT),
    ("a MIDI file", rb"MThd", _NO_RECORDING),
    ("a PDF document", rb"%PDF-", _NO_RECORDING),
    ("a PNG picture", rb"\x89PNG", _NO_RECORDING),
    ("a JPEG picture", rb"\xff\xd8\xff(?:.{3}(?:JFIF|Exif|Adobe)|\xdb\0[C\x84])", _NO_RECORDING),
    ("a GIF picture", rb"GIF8[79]a", _NO_RECORDING),
    ("a TIFF picture", rb"II\*\0|MM\0\*", _NO_RECORDING),
    ("a BMP picture", rb"BM.{4}\0{4}..\0\0[(l|]\0{3}", _NO_RECORDING),
    ("a WebP picture", rb"RIFF....WEBP", _NO_RECORDING),
    ("a program", rb"\x7fELF|MZ.{76}This program|\xcf\xfa\xed\xfe|UF2\nWQ", _NO_RECORDING),
)
_REFUSED_ENDINGS = {
    ".acq": "a file of BIOPAC's AcqKnowledge",
    ".adicht": "a file of LabChart",
    ".zsa": "a file of Littmann's StethAssist",
}


def has_signature(head: bytes) -> bool:
    """Whether these first bytes name a format, so that they are neither text nor raw PCM."""
    return bool(_readable(head) or _refused(head))


def format_of(name: str, head: bytes, by_ending: bool) -> str | None:
    """The format that a file's first bytes name, or else its ending. Others are refused by name."""
    found, refusal = _readable(head), _refused(head)
    if refusal and found != NPZ:
        raise StethosError(f"{name}: {refusal}")
    if found or not by_ending:
        return found
    ending = PurePath(name).suffix.lower()
    if ending in _REFUSED_ENDINGS:
        raise StethosError(f"{name}: is {_REFUSED_ENDINGS[ending]}; {_EXPORT}")
    return ENDINGS.get(ending)


def _readable(head: bytes) -> str | None:
    if compressed.container_of(head):
        return SOUND
    return next((kind for kind, mark in _READ.items() if re.match(mark, head, re.DOTALL)), None)


def _refused(head: bytes) -> str | None:
    for kind, mark, advice in _REFUSED:
        if re.match(mark, head, re.DOTALL):
            return f"is {kind}; {advice}"
    return None
