"""Drives the page in headless Chromium."""

import shutil
from contextlib import contextmanager

import numpy as np
import pytest
import stim
from playwright.sync_api import expect, sync_playwright
from qiskit import QuantumCircuit

import mbqc_lattice
from mbqc_lattice.schedule.stored import NO_ROW
from tests.conftest import WHEEL
from tests.drawing.test_figures import exported_bonds, linked

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="the page is tested in Chromium, which is not installed")

DESKTOP = {"viewport": {"width": 1280, "height": 720}}
PHONE = {"viewport": {"width": 375, "height": 667}, "has_touch": True, "is_mobile": True}

# The pairs of neighbouring sites that have ink on both sides of the point halfway between them.
INKED_PAIRS = """([width, height]) => {
  const canvas = document.getElementById("lattice"), { view } = lattice, pairs = [];
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const isInked = (x, y, dx, dy) => {
    const [left, top] = view.pixel(x, y);
    const pixel = 4 * (Math.floor(top + view.scale * dy) * canvas.width + Math.floor(left + view.scale * dx));
    return data[pixel + 3] && data[pixel] < 60 && data[pixel + 2] < 60;
  };
  const step = 0.5 - 1 / view.scale;
  for (let x = 0; x < width; x++) for (let y = 0; y < height; y++) for (const [dx, dy] of [[1, 0], [0, 1]]) {
    const isInside = x + dx < width && y + dy < height;
    if (isInside && isInked(x, y, dx * step, dy * step) && isInked(x + dx, y + dy, -dx * step, -dy * step)) {
      pairs.push([x, y, x + dx, y + dy]);
    }
  }
  return pairs;
}"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def opened(browser, tmp_path):
    @contextmanager
    def open_page(schedule, screen=DESKTOP, **choices):
        mbqc_lattice.draw(schedule, tmp_path / "page.html", **choices)
        complaints = []
        page = browser.new_page(**screen)
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error.message))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or complaints.append(request.url))
        page.goto((tmp_path / "page.html").as_uri())
        expect(page.locator("#status")).to_contain_text("layer")
        yield page
        page.close()
        assert complaints == []

    return open_page


def settle(page):
    """A legend that grows makes the lattice fit itself again, a frame or two later."""
    page.evaluate("async () => { for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame); }")


def view(page):
    settle(page)
    return np.array(page.evaluate("[lattice.view.scale, lattice.view.left, lattice.view.top]"))


def pixel(page, x, y):
    settle(page)
    return dict(zip("xy", page.evaluate("(site) => lattice.view.pixel(...site)", [x, y]), strict=True))


def point_at(page, x, y):
    page.locator("#lattice").hover(position=pixel(page, x, y))


def step_to(page, text):
    while text not in (status := page.locator("#status").inner_text()):
        page.keyboard.press("ArrowRight")
        expect(page.locator("#status")).not_to_have_text(status)
    settle(page)


def names_on_lattice(page):
    settle(page)
    return page.evaluate("lattice.names.shown")


def legend(page):
    return page.locator("#legend > span").all_inner_texts()


def chain(qubits):
    circuit = QuantumCircuit(qubits)
    circuit.h(range(qubits))
    for qubit in range(qubits - 1):
        circuit.cz(qubit, qubit + 1)
    return circuit


def tall_schedule():
    """It has many rows and many sweeps."""
    circuit = QuantumCircuit(20)
    circuit.h(0)
    for qubit in range(19):
        circuit.cx(qubit, qubit + 1)
    return mbqc_lattice.compile(circuit, protocol="paper", optimize=False)


def test_stepping_through_the_page(opened, tmp_path):
    hostile = "</script><img src=x onerror=console.error(1)>"
    schedule = mbqc_lattice.compile(linked(hostile, "<b>q</b>"), code=WHEEL, optimize=False, max_tracks=9)
    bonds = exported_bonds(schedule, tmp_path)[1]
    with opened(schedule) as page:
        status = page.locator("#status")
        assert page.locator("h1").inner_text() == page.title() == hostile
        assert page.locator("#program .name").first.text_content() == "<b>q</b>[0]"
        page.keyboard.press("PageDown")
        for steps, layer, axis, expected in ((1, 2, "horizontal", bonds[0]), (4, 6, "vertical", bonds[1])):
            for _ in range(steps):
                page.keyboard.press("ArrowRight")
            expect(status).to_have_text(f"sweep 1, layer {layer}: {axis} pulse, {len(expected)} bonds")
            settle(page)
            inked = page.evaluate(INKED_PAIRS, [schedule.width, schedule.height])
            assert {((a, b), (c, d)) for a, b, c, d in inked} == expected
        expect(page.locator("#program .current")).to_have_attribute("data-sweep", "1")

        point_at(page, 4, 12)
        tooltip = page.locator("#tooltip")
        expect(tooltip).to_contain_text("site (4, 12): hub")
        expect(tooltip).to_contain_text("measured in the XY plane at π/4")
        expect(tooltip).to_contain_text("(3, 12) in layer 8")
        point_at(page, 0, 14)
        expect(tooltip).to_have_text("site (0, 14): insulator")

        before = view(page)
        page.mouse.down()
        page.mouse.move(300, 300)
        page.mouse.up()
        assert view(page)[0] == before[0] and view(page)[2] != before[2]
        page.keyboard.press("+")
        assert view(page)[0] > before[0]
        page.click("#fit")
        assert np.allclose(view(page), before)

        page.click("#back")
        expect(status).to_contain_text("layer 5")
        page.locator("#program .column").first.click()
        expect(status).to_contain_text("sweep 0, layer 1")
        page.keyboard.press("Space")
        expect(status).not_to_contain_text("layer 0")
        expect(page.locator("#play")).to_have_text("Pause")
        page.click("#play")
        expect(page.locator("#play")).to_have_text("Play")


def test_the_page_of_a_63_qubit_fourier_transform_scrubs(opened):
    circuit = QuantumCircuit(63)
    for target in range(63):
        circuit.h(target)
        for control in range(target + 1, 63):
            circuit.cp(np.pi / 2 ** (control - target), control, target)
    schedule = mbqc_lattice.compile(circuit)
    with opened(schedule) as page:
        scrubber = page.locator("#scrubber")
        seen = []
        for share in (0.5, 0.1, 1):
            scrubber.fill(str(int(share * int(scrubber.get_attribute("max")))))
            expect(page.locator("#program .current")).not_to_have_attribute("data-sweep", seen[-1] if seen else "0")
            seen.append(page.locator("#program .current").get_attribute("data-sweep"))
        assert int(seen[1]) < int(seen[0]) < int(seen[2]) == schedule.stats["sweeps"] - 1


def test_a_page_of_patches_names_their_sites(opened):
    schedule = mbqc_lattice.compile(stim.Circuit("H 0\nCX 0 1"), protocol="surface", optimize=False)
    _, x, y, _ = schedule.sweeps[0].placements[-1].tolist()
    with opened(schedule) as page:
        for _ in range(8):
            page.keyboard.press("ArrowRight")
        point_at(page, x, y)
        expect(page.locator("#tooltip")).to_contain_text("a helper")


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_tall_lattice_fills_the_canvas(opened, screen):
    schedule = tall_schedule()
    with opened(schedule, screen) as page:
        canvas = page.locator("#lattice").bounding_box()
        page.click("#fit")
        assert sorted(name for name, _ in names_on_lattice(page)) == sorted(f"q[{qubit}]" for qubit in range(20))
        strips = np.array(page.evaluate("lattice.view.strips.map((_, strip) => lattice.view.edges(strip))"))
        assert strips.min() >= 0 and (strips[:, 2:] <= (canvas["width"], canvas["height"])).all()
        assert np.ptp(strips[:, ::2]) > 0.6 * canvas["width"] and np.ptp(strips[:, 1::2]) > 0.6 * canvas["height"]
        assert "Each strip belongs below the one on its left." in legend(page)
        point_at(page, 3, schedule.height - 1)
        expect(page.locator("#tooltip")).to_contain_text(f"site (3, {schedule.height - 1})")
        page.click("#fit-width")
        assert view(page)[0] * schedule.width > 0.5 * canvas["width"]
        assert "Each strip belongs below the one on its left." not in legend(page)
        assert page.evaluate("document.documentElement.scrollWidth") == screen["viewport"]["width"]


def test_a_bond_across_a_cut_is_drawn_in_both_strips(opened, tmp_path):
    schedule = mbqc_lattice.compile(chain(12), optimize=False)
    expected = exported_bonds(schedule, tmp_path)[0][1]
    with opened(schedule) as page:
        step_to(page, "vertical pulse")
        cuts = [first for first, _ in page.evaluate("lattice.view.strips")[1:]]
        assert any(lower[1] in cuts for _, lower in expected)
        inked = page.evaluate(INKED_PAIRS, [schedule.width, schedule.height])
        assert {((a, b), (c, d)) for a, b, c, d in inked} == expected


def test_names_stay_in_view(opened):
    with opened(tall_schedule()) as page:
        page.get_by_role("button", name="q[7]").click()
        for key in ["+"] * 3 + ["Shift+ArrowRight"] * 4:
            page.keyboard.press(key)
        assert pixel(page, 0, 0)["x"] < 0
        [(name, bounds)] = names_on_lattice(page)
        assert name == "q[7]" and min(bounds) >= 0

        page.set_viewport_size({"width": 720, "height": 600})
        page.keyboard.press("End")
        page.locator("#program").evaluate("(panel) => panel.scrollTo(1e4, 1e4)")
        assert page.locator("#program").evaluate("(panel) => panel.scrollLeft > 0 && panel.scrollTop > 0")
        expect(page.get_by_role("button", name="q[19]")).to_be_in_viewport(ratio=0.95)
        expect(page.locator("#sweep-headings [aria-current]")).to_be_in_viewport(ratio=0.95)


@pytest.mark.parametrize(
    "options", [{"protocol": "surface"}, {"device": {"width": 40, "height": 14, "dead": [[3, 7]]}}], ids=str
)
def test_names_cover_no_site_that_is_in_use(opened, options):
    schedule = mbqc_lattice.compile(chain(4), optimize=False, **options)
    used = [operation.site for layer in schedule.layers() if layer.sweep == 0 for operation in layer.operations]
    with opened(schedule) as page:
        names = names_on_lattice(page)
        placed = {row for *_, row in schedule.sweeps[0].placements.tolist()} - {NO_ROW}
        assert len(names) == len(placed) > 2 and "q[1]" in {text.split(",")[0] for text, _ in names}
        pixels = np.array(page.evaluate("(sites) => sites.map((site) => lattice.view.pixel(...site))", used))
        for _, bounds in names:
            assert not ((pixels > bounds[:2]) & (pixels < bounds[2:])).all(axis=1).any()


def test_a_zz_link_shows_its_angle_and_a_wire_ends_at_its_readout(opened):
    circuit = QuantumCircuit(2)
    circuit.h([0, 1])
    circuit.rzz(3 * np.pi / 8, 0, 1)
    circuit.measure_all()
    with opened(mbqc_lattice.compile(circuit, optimize=False)) as page:
        expect(page.locator("#chart .zz .angle")).to_have_text("3π/8")
        expect(page.locator("#program-legend")).to_contain_text("ZZ rotation")
        expect(page.locator("#program-legend")).not_to_contain_text("CZ")
        wire, readout = (page.locator(f"#chart .{name}").last.bounding_box() for name in ("wire", "read"))
        assert wire["x"] + wire["width"] < readout["x"] + readout["width"]


def test_the_legend_lists_what_is_drawn(opened):
    schedule = mbqc_lattice.compile(chain(2), device={"width": 16, "height": 10, "dead": [[15, 9]]}, optimize=False)
    with opened(schedule) as page:
        always = {"insulator, in |0>", "data", "dead site", "hub", "bridge"}
        assert set(legend(page)) == always | {"+prepared in |+>"}
        step_to(page, "horizontal pulse")
        assert set(legend(page)) == always | {"CZ of this pulse"}
        page.keyboard.press("End")
        page.keyboard.press("ArrowLeft")
        expect(page.locator("#legend")).to_contain_text("measured earlier")
        marks = page.locator("#legend canvas").evaluate_all("(marks) => marks.map((mark) => mark.toDataURL())")
        assert len(set(marks)) == len(marks) and "dead site" in legend(page)


def test_the_heading_says_which_sweeps_the_page_holds(opened):
    schedule = mbqc_lattice.compile(linked(), optimize=False)
    with opened(schedule, sweep=1) as page:
        last = schedule.stats["sweeps"] - 1
        expect(page.locator("#summary")).to_contain_text(f"only sweep 1 (the schedule has sweeps 0 to {last})")
        expect(page.locator("#status")).to_contain_text("sweep 1, layer")


def test_a_phone_pans_zooms_and_taps(opened):
    with opened(mbqc_lattice.compile(linked(), optimize=False), PHONE) as page:
        instructions = page.locator("footer").inner_text()
        assert "pinch" in instructions and "Space" not in instructions
        session, canvas = page.context.new_cdp_session(page), page.locator("#lattice")
        top = canvas.bounding_box()["y"]

        def touch(*frames):
            """A frame is the pixel of each finger."""
            for index, fingers in enumerate([*frames, []]):
                kind = "touchStart" if index == 0 else "touchMove" if fingers else "touchEnd"
                points = [{"x": x, "y": top + y, "id": finger} for finger, (x, y) in enumerate(fingers)]
                session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

        canvas.tap(position=pixel(page, 2, 1))
        expect(page.locator("#tooltip")).to_be_visible()
        expect(page.locator("#tooltip")).to_contain_text("site (2, 1)")
        before = view(page)
        touch([(200, 200)], [(180, 220)], [(170, 240)])
        assert np.allclose(view(page), np.add(before, (0, -30, 40)), atol=0.01)
        expect(page.locator("#tooltip")).to_be_hidden()
        x, y = pixel(page, 4, 2).values()
        touch(*([(x - spread, y), (x + spread, y)] for spread in (30, 45, 60)))
        assert view(page)[0] == pytest.approx(2 * before[0], rel=0.01)
        assert pixel(page, 4, 2) == pytest.approx({"x": x, "y": y}, abs=1)

        page.tap("#next-sweep")
        expect(page.locator("#status")).to_contain_text("sweep 1")
        page.tap("#switch-panel")
        page.get_by_role("button", name="sweep 0").tap()
        expect(page.locator("#status")).to_contain_text("sweep 0")
        page.locator("#program .name").first.tap()
        expect(canvas).to_be_visible()
