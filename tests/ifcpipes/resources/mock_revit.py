"""As much of the Revit API as the script uses, with its rules: changes need a transaction, and lengths are feet.

    python mock_revit.py SCRIPT CASE.json

runs the script on the model that the case describes, and prints the model afterwards. It runs on Python 2.7 too.
"""

# ruff: noqa: N802, UP004, UP020
import copy
import io
import json
import runpy
import sys
import types

FOOT = 304.8


class Bag(object):
    def __init__(self, **members):
        self.__dict__.update(members)


class Document(object):
    def __init__(self, case):
        self.case, self.state, self.before, self.transactions = case, case["elements"], None, 0
        self.Application = Bag(VersionNumber=case.get("version", "2025"))

    def GetElement(self, number):
        state = self.state.get(str(number))
        return state and (Pipe if "sizes" in state else Element)(self, number, state)


class Parameter(object):
    def __init__(self, element, name):
        self.element, self.name, self.IsReadOnly = element, name, name in element.state.get("locked", ())

    def AsDouble(self):
        return self.element.state["values"][self.name]

    AsString = AsDouble

    def Set(self, value):
        if self.element.document.before is None or self.IsReadOnly or self.element.state.get("raises"):
            raise RuntimeError("Revit refuses")
        self.element.state["values"][self.name] = value
        return True


class Element(object):
    def __init__(self, document, number, state):
        self.document, self.Id, self.state = document, number, state

    def LookupParameter(self, name):
        return Parameter(self, name) if name in self.state["values"] else None

    get_Parameter = LookupParameter  # noqa: N815


class Pipe(Element):
    @property
    def PipeSegment(self):
        sizes = [[mm / FOOT for mm in size] for size in self.state["sizes"]]
        return Bag(GetSizes=lambda: [Bag(NominalDiameter=n, OuterDiameter=o, InnerDiameter=i) for n, o, i in sizes])


class Transaction(object):
    def __init__(self, document, name):
        self.document = document

    def Start(self):
        self.document.transactions += 1
        self.document.before = copy.deepcopy(self.document.state)

    def RollBack(self):
        self.document.state, self.document.before = self.document.before, None
        return "rolled back"

    def Commit(self):
        if self.document.case.get("rejects"):
            return self.RollBack()
        self.document.before = None
        return "committed"


def install(case):
    system, autodesk, revit = (types.ModuleType(name) for name in ("System", "Autodesk", "Autodesk.Revit"))
    system.Int32 = system.Int64 = int
    revit.DB = Bag(
        ElementId=int,
        Transaction=Transaction,
        FilteredElementCollector=lambda document: Bag(
            WhereElementIsNotElementType=lambda: map(document.GetElement, document.state)
        ),
        TransactionStatus=Bag(Committed="committed"),
        BuiltInParameter=Bag(IFC_GUID="IfcGUID", RBS_PIPE_DIAMETER_PARAM="Diameter"),
        Plumbing=Bag(Pipe=Pipe),
        ExportUtils=Bag(GetExportId=lambda document, at: Bag(ToString=lambda: document.state[str(at)]["export_id"])),
        ModelPathUtils=Bag(ConvertModelPathToUserVisiblePath=lambda path: path),
    )
    revit.UI = Bag(
        FileOpenDialog=lambda kinds: Bag(Show=lambda: bool(case["path"]), GetSelectedModelPath=lambda: case["path"]),
        ItemSelectionDialogResult=Bag(Confirmed=True),
    )
    sys.modules.update({module.__name__: module for module in (system, autodesk, revit)})


def main(script, case_path):
    with io.open(case_path, encoding="utf-8") as file:
        document = Document(json.load(file))
    install(document.case)
    try:
        runpy.run_path(script, {"__revit__": Bag(ActiveUIDocument=Bag(Document=document))}, "__main__")
    except RuntimeError as error:
        print(error)
    is_open = document.before is not None
    print(json.dumps({"elements": document.state, "transactions": document.transactions, "is_open": is_open}))


if __name__ == "__main__":
    main(*sys.argv[1:])
