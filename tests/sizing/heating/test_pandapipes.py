"""pandapipes gets the drawn plant with our sizes, kv values and pump pressures, and must find our flows."""

import math

import pytest

from fixtures_ifc.heating_plants import plant_of
from tests.heating_runs import Run

pandapipes = pytest.importorskip("pandapipes")

KELVIN, BAR = 273.15, 1e5
# pandapipes applies Colebrook's law to laminar flow too, so the loads are large enough for turbulence throughout.
LOADS = (9000, 6000, 14000, 7000)
NO_SMALL_LOSSES = [
    {"select": "IfcPipeFitting, IfcSpaceHeater, IfcBoiler", "Zeta": 0},
]


class Rebuilt:
    def __init__(self, run):
        self.run, self.net, self.pipes = run, pandapipes.create_empty_network(fluid="water"), {}
        self.node, self.beside = {}, {}
        for one, other in run.plan.joints:
            self.node[one] = self.node[other] = self.junction()
            self.beside[one], self.beside[other] = other[0], one[0]
        for part in run.plan.parts.values():
            getattr(self, f"add_{part.kind}", self.add_line)(
                part, [self.node[part.key, n] for n in range(len(part.ports))]
            )
        limits = dict.fromkeys(("max_iter_hyd", "max_iter_therm", "max_iter_bidirect", "max_iter_colebrook"), 200)
        pandapipes.pipeflow(self.net, mode="bidirectional", friction_model="colebrook", alpha=0.7, **limits)

    def junction(self):
        return pandapipes.create_junction(self.net, pn_bar=5, tfluid_k=60 + KELVIN)

    def bore(self, key, port):
        own, other = self.run[key], self.run[self.beside[key, port]]
        return own.get("InnerDiameter") or other.get("InnerDiameter") or 0.04

    def pipe(self, start, end, length, bore, kv=None):
        zeta = 0 if kv is None else 2 * BAR / 983 * (math.pi / 4 * bore**2 * 3600 / kv) ** 2
        return pandapipes.create_pipe_from_parameters(
            self.net,
            start,
            end,
            max(length, 1e-3) / 1000,
            inner_diameter_mm=1000 * bore,
            k_mm=0.045,
            loss_coefficient=zeta,
        )

    def ends(self, part, nodes):
        return nodes if part.ports[0].inflow else nodes[::-1]

    def add_line(self, part, nodes):
        found = self.run[part.key]
        self.pipes[part.key] = self.pipe(*self.ends(part, nodes), part.length, self.bore(part.key, 0), found.get("Kv"))

    def add_tee(self, part, nodes, kv_of=lambda port: None):
        centre = self.junction()
        for number, (port, node) in enumerate(zip(part.ports, nodes, strict=True)):
            ends = (node, centre) if port.inflow else (centre, node)
            self.pipe(*ends, math.dist(port.at, part.centre), self.bore(part.key, number), kv_of(number))

    def add_three_way_valve(self, part, nodes):
        found = self.run[part.key]

        def kv_of(port):
            other = self.beside[part.key, port]
            if "bypass" in other:
                return found["Kvs"]
            feed = self.run[other]["DesignFlow"] * 3600
            return feed / math.sqrt(found["PressureLoss"] / BAR) if part.ports[port].inflow else None

        self.add_tee(part, nodes, kv_of)

    def add_radiator(self, part, nodes):
        pandapipes.create_heat_exchanger(
            self.net, *self.ends(part, nodes), qext_w=self.run[part.key]["HeatLoad"], inner_diameter_mm=50
        )

    def add_boiler(self, part, nodes):
        lift = self.run["pump"]["PumpPressure"] / BAR
        pandapipes.create_circ_pump_const_pressure(self.net, *self.ends(part, nodes), 5, lift, 70 + KELVIN)

    def add_pump(self, part, nodes):
        if part.key == "pump":
            return self.add_line(part, nodes)
        lift = self.run[part.key]["PumpPressure"] / BAR
        return pandapipes.create_pump_from_parameters(
            self.net, *self.ends(part, nodes), part.key, poly_coefficents=[0, 0, lift]
        )

    def flow(self, key):
        return abs(self.net.res_pipe["vdot_m3_per_s"][self.pipes[key]])

    def temperature(self, key):
        return self.net.res_pipe["t_to_k"][self.pipes[key]] - KELVIN


@pytest.mark.parametrize("branch", ["mixed", "injected", "ring"])
def test_flows_and_temperatures_agree(branch):
    net = plant_of(branch, "radiators")
    radiators = [part.key for part in net.plan().of_kind("radiator")]
    for number, key in enumerate(radiators):
        net.set(key, HeatLoad=LOADS[number % len(LOADS)])
    rules = [*NO_SMALL_LOSSES, {"select": "IfcPipeSegment", "InsulationEfficiency": 1}]
    run = Run(net, "simulate", settings={"element": rules}, max_gradient=300, max_velocity=2)
    judge = Rebuilt(run)
    for pipe in run.plan.of_kind("pipe"):
        assert run.simulated(pipe.key)["Flow"] == pytest.approx(judge.flow(pipe.key), rel=0.02), pipe.key
        if "bypass" not in pipe.key:
            assert run[pipe.key]["DesignFlow"] == pytest.approx(judge.flow(pipe.key), rel=0.02), pipe.key
    for key in radiators:
        assert run[key]["InletTemperature"] == pytest.approx(judge.temperature(f"{key} valve"), abs=0.5)
