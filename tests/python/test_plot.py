"""agp plot, on logs of every version."""

import math
import struct
import tempfile
import unittest
import warnings
import zlib
from pathlib import Path
from unittest import mock

import agp
import pandas as pd
from agp import _cli, _log, _plot
from matplotlib.figure import Figure
from support import CHECKOUT, bowl

FIXTURES = CHECKOUT / "tests" / "log" / "fixtures"
LOG = FIXTURES / "version1.csv"
TABLE = pd.read_csv(LOG, dtype=str).iloc[:, :-1].astype(float)


def row(*numbers):
    bits = struct.pack(f">{len(numbers)}d", *numbers)
    checksum = sum(int(group, 16) for group in bits.hex(" ", 2).split()) % 65536
    return ",".join(map(repr, numbers)) + f",[{bits.hex(':', 8)}={checksum:04x}]\n"


def line_log(low, high, *trials):
    return f"x1,f,agp log v1 constraints=0 x1=[{low}:{high}]\n" + "".join(row(*trial) for trial in trials)


def row2(*numbers):
    body = "1:fa:" + struct.pack(f">{len(numbers)}d", *numbers).hex()
    return ",".join(map(repr, numbers)) + f",[{body}={zlib.crc32(body.encode()):08x}]\n"


class Plots(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.path = Path(folder.name) / "trials.csv"

    def run_command(self, text, *arguments):
        self.path.write_text(text)
        with mock.patch("sys.argv", [str(word) for word in ("agp", "plot", self.path, *arguments)]):
            _cli.main()

    def test_a_growing_log_is_drawn_by_name_and_scale(self):
        bounds = {"rate": (1e-6, 1, "log"), "cells": (0, 3, "int"), "width": (0, 1)}
        with agp.Search(bounds, log=self.path) as search:
            for point in (search.ask() for _ in range(60)):
                search.tell(point, bowl(point.x, [0.3, 1, 0.3]))
            log = _log.read_log(self.path)
        *panels, best, _ = _plot.draw_log(log, None).axes
        self.assertEqual([plot.get_xlabel() for plot in panels], list(bounds))
        self.assertEqual([plot.get_xscale() for plot in panels], ["log", "linear", "linear"])
        self.assertTrue(all(tick.is_integer() for tick in panels[1].get_xticks()))
        self.assertIn("of 60", best.get_title())
        self.assertEqual(_plot.draw_log(log, ["width", "rate"]).axes[0].get_yscale(), "log")

    def test_values_that_span_decades_get_a_logarithmic_axis(self):
        for last, scale in (
            (1.0, "linear"),
            (1e-9, "log"),
            (0.0, "symlog"),
            (-3.0, "linear"),
            (-1e-3, "symlog"),
        ):
            self.path.write_text(line_log(0, 1, (0.1, 500.0 if last == 0 else 5.0), (0.2, 2.0), (0.3, last)))
            self.assertEqual(_plot.draw_log(_log.read_log(self.path), None).axes[1].get_yscale(), scale)

    def test_every_dialect_gives_the_same_trials(self):
        self.path.write_text("title\n\n" + LOG.read_text() + "0.5,1.2", encoding="utf-16")
        for path in (LOG, FIXTURES / "version1-calc.csv", self.path):
            log = _log.read_log(path)
            self.assertEqual(log.bounds, [(-1 / 3, 2.7), (0.1, 3.0)])
            self.assertEqual([trial.x for trial in log.trials], list(zip(TABLE.x1, TABLE.x2)))

    def test_what_is_drawn(self):
        log = _log.read_log(LOG)
        plane, line, best = Figure().subplots(1, 3)
        _plot.draw_trials(plane, log, [1, 0])
        _plot.draw_trials(line, log, [1])
        _plot.draw_best(best, log)
        valued = TABLE[TABLE.f < math.inf]
        for plot, columns in ((plane, ["x2", "x1"]), (line, ["x2", "f"])):
            others, dots, star = (marks.get_offsets().tolist() for marks in plot.collections[:3])
            self.assertEqual(dots, valued[columns].to_numpy().tolist())
            self.assertEqual(len(others), len(TABLE) - len(valued))
            self.assertEqual(star, [valued.loc[valued.f.idxmin(), columns].tolist()])
        steps = [[i + 1, value] for i, value in valued.f.cummin().drop_duplicates().items()]
        self.assertEqual(best.lines[0].get_xydata().tolist(), [*steps, [40, valued.f.min()]])

    def test_version_2_gives_its_decimal_columns(self):
        table = pd.read_csv(FIXTURES / "version2.csv", dtype=str).iloc[:, :-1].astype(float)
        log = _log.read_log(FIXTURES / "version2.csv")
        self.assertEqual([trial.x for trial in log.trials], list(zip(table.x1, table.x2)))
        self.assertEqual(_log.records(log)[-1].value, table.f.min())

    def test_names_scales_equalities_and_maximising(self):
        header = "x1 ($k^$),g1,h1,f,agp log v2 constraints=2 equalities=1 evaluator=1 maximize=1 "
        rows = [(1.0, -1.0, 0.0, 2.0), (2.0, 1.0, 0.0, 9.0), (3.0, 0.0, -0.01, 8.0), (4.0, 0.0, 1e-7, 3.0)]
        self.run_command(header + "x1=[0.001:10.0]:log:%24k%5E%24\n" + "".join(row2(*row) for row in rows))
        log = _log.read_log(self.path)
        self.assertEqual([trial.value for trial in _log.records(log)], [2.0, 3.0])
        self.assertEqual(_log.records(_log.read_log(self.path, 0.1))[-1].value, 8.0)
        plot = Figure().subplots()
        _plot.draw_trials(plot, log, [0])
        self.assertEqual((plot.get_xlabel(), plot.get_xscale()), (r"\$k^\$", "log"))

    def test_fixed_variables_are_passed_over(self):
        log = _log.Log([(1, 1), (0, 1), (2, 2), (0, 1), (0, 1)], [])
        self.assertEqual(_plot.choose_panels(log, None), [[1], [3], [4]])
        self.assertEqual(_plot.choose_panels(log, ["4", "x2"]), [[3, 1]])

    def test_awkward_logs_give_a_picture_and_no_warning(self):
        for text in (
            line_log(-1e308, 1e308, (-1e308, 1.7e308), (1e308, -1.7e308), (0.0, -math.inf)),
            line_log(2.0, 2.0, (2.0, math.nan)),
        ):
            with warnings.catch_warnings():
                warnings.simplefilter("error", RuntimeWarning)
                warnings.simplefilter("error", UserWarning)
                self.run_command(text)
            self.assertEqual(self.path.with_suffix(".png").read_bytes()[:4], b"\x89PNG")
            self.path.with_suffix(".png").unlink()

    def test_refusals_name_the_cause(self):
        good = line_log(0, 1, (0.5, 1.0))
        for text, arguments, words in (
            ("a,b\n1,2\n", [], "not an agp log"),
            (line_log(0, 1), [], "no trials"),
            (good.replace("[3fe", "[3fd"), [], "line 2"),
            (good, ["--axes", "2"], "from 1 to 1"),
            (good, ["-o", self.path], "overwrite"),
        ):
            with self.assertRaisesRegex(SystemExit, words):
                self.run_command(text, *arguments)
            self.assertEqual(self.path.read_text(), text)
