"""A model small enough to read, and ways to save it."""

import io
import zipfile

UNITS = "#3=IFCUNITASSIGNMENT((#2));\n#2=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);\n"
ENTITIES = f"""\
#1=IFCPROJECT('0project00000000000000',$,'House',$,$,$,$,$,#3);
{UNITS}#4=IFCCARTESIANPOINT((0.,0.,1.5E3));
#5=IFCAXIS2PLACEMENT3D(#4,$,$);
#6=IFCLOCALPLACEMENT($,#5);
#10=IFCPIPESEGMENT('0pipeA0000000000000000',$,'K\\X2\\00FC\\X0\\che',$,$,#6,$,$,$);
#11=IFCPIPESEGMENT('0pipeB0000000000000000',$,'It''s (a; #1=/* pipe',$,$,$,$,$,$);
#12=IFCDISTRIBUTIONPORT('0portA0000000000000000',$,$,$,$,$,$,$,$,$);
#13=IFCDISTRIBUTIONPORT('0portB0000000000000000',$,$,$,$,$,$,$,$,$);
#14=IFCRELNESTS('0nestA0000000000000000',$,$,$,#10,(#12));
#15=IFCRELNESTS('0nestB0000000000000000',$,$,$,#11,(#13));
#16=IFCRELCONNECTSPORTS('0joint0000000000000000',$,$,$,#12,#13,$);
#20=IFCCARTESIANPOINT((1.,2.,3.));
#21=IFCAXIS2PLACEMENT3D(#20,$,$);
#22=IFCLOCALPLACEMENT($,#21);
#23=IFCWALL('0wall00000000000000000',$,'Wall',$,$,#22,$,$,$);
"""
PIPE_A = "0pipeA0000000000000000"


def model_text(entities=ENTITIES, schema="IFC4"):
    return (
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('ViewDefinition [X]'),'2;1');\n"
        "FILE_NAME('house.ifc','2020-01-01T00:00:00',(''),(''),'','Drafter 7','');\n"
        f"FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{entities}ENDSEC;\nEND-ISO-10303-21;\n"
    )


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


CLEAN = model_text()
RAW = CLEAN.replace("\\X2\\00FC\\X0\\", "ü")
_ONE_LINE = CLEAN.replace("\n", "")
FORMS = {
    "clean": CLEAN.encode(),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "one line": _ONE_LINE.encode(),
    "wrapped": "\n".join(_ONE_LINE[at : at + 72] for at in range(0, len(_ONE_LINE), 72)).encode(),
    "indented": CLEAN.replace("\n", " \n\t").replace("=IFC", " = IFC").encode(),
    "comments": ("/* ö */\n" + CLEAN.replace(";\n", "; /* it's #9=X(; */\n").replace("(#4", "(/*)*/#4")).encode(),
    "raw utf-8": RAW.encode(),
    "raw cp1252": RAW.encode("cp1252"),
    "bom": RAW.encode("utf-8-sig"),
    "utf-16": RAW.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 be": ("\ufeff" + RAW).encode("utf-16-be"),
    "utf-16 without bom": RAW.encode("utf-16-le"),
    "utf-32": RAW.encode("utf-32"),
    "padded": b"\n\n" + CLEAN.encode() + b"\x1a\0\0",
    "windows path": CLEAN.replace("house.ifc", "C:\\Users\\Jörg\\house.ifc").encode("cp1252"),
    "apostrophe in header": CLEAN.replace("house.ifc", "O'Brien").encode(),
    "two data sections": CLEAN.replace("#20=", "ENDSEC;\nDATA;\n#20=").encode(),
    "comments in keywords": CLEAN.replace("DATA;", "DATA /* x; */ ;")
    .replace("ENDSEC;", "ENDSEC/* ' */;")
    .replace("21;", "21 /**/ ;")
    .replace("SCHEMA((", "SCHEMA/* ('IFC2X3') */((")
    .encode(),
    "named data sections": CLEAN.replace("DATA;", "DATA('a;b',('IFC4'));")
    .replace("#20=", "ENDSEC;DATA('c;d',('IFC4')) ;#20=")
    .encode(),
    "anchors": CLEAN.replace("DATA;", "ANCHOR;\n<it's>=#10;\n<b>=#11{tag:'#1=x'};\nENDSEC;\nDATA;").encode(),
    "references": CLEAN.replace("DATA;", "REFERENCE;\n#24=<other.ifc#wall>;\nENDSEC;\nDATA;").encode(),
    "print directives": CLEAN.replace("#20=", "\\N\\ \\F\\#20=").encode(),
    "signature": (CLEAN + "SIGNATURE\nMIIGpgYJKoZIhvcNAQ==\nENDSEC;\n").encode(),
    "keywords in header strings": CLEAN.replace("[X]", "ENDSEC;DATA;\n#1=X(); FILE_SCHEMA((''IFC2X3''));").encode(),
    "keywords in raw header strings": RAW.replace("house.ifc", "ENDSEC; FILE_SCHEMA( x); /*").encode(),
    "keywords in a comment": CLEAN.replace("HEADER;", "HEADER;/* FILE_SCHEMA(('X')); ENDSEC; DATA; */").encode(),
    "more header entities": CLEAN.replace("ENDSEC;\nDATA", "SECTION_LANGUAGE($,'de');!ACME(1);ENDSEC;DATA").encode(),
    "repeated line": CLEAN.replace(UNITS, UNITS * 2).encode(),
    "zip": zipped({"textures/a.png": b"png", "Haus Süd.IFC": RAW.encode("utf-16"), "__MACOSX/._Haus.ifc": b"x"}),
    **{
        schema: model_text(schema=schema).encode()
        for schema in ("IFC4X1", "IFC4X2", "IFC4X3", "IFC4X3_RC4", "IFC4X3_ADD1", "IFC4X3_ADD2", "ifc4", "IFC4_ADD2")
    },
}
