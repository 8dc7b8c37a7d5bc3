#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""Runs the tests that need no guest of their own, with one line of result for each."""

import sys
import unittest
from pathlib import Path


class Lines(unittest.TestResult):
    def startTest(self, test):
        self.problems = len(self.failures) + len(self.errors)

    def stopTest(self, test):
        failed = len(self.failures) + len(self.errors) > self.problems
        print("not ok" if failed else "ok", test.id())


result = Lines()
unittest.defaultTestLoader.discover(str(Path(__file__).parent), "*_test.py").run(result)
for test, trace in result.failures + result.errors:
    print("#", test, trace.replace("\n", "\n# "))
sys.exit(not result.wasSuccessful())
