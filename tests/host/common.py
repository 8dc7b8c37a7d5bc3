# SPDX-License-Identifier: GPL-2.0
import subprocess
import tempfile
import unittest
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
PTREECTL = TOP / "build/ptreectl"


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_command(self, *command, status=0, **options):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, **options)
        self.assertEqual(done.returncode, status, done.stderr)
        return done
