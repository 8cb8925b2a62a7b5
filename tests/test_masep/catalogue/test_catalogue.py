import subprocess
import sys
import textwrap
from pathlib import Path
from shutil import copytree

import masep

VACANCY = '''
    from masep._catalogue.arguments import Integer
    from masep._catalogue.base import Quantity

    class Vacancy(Quantity):
        """The probability that the first n sites are empty."""

        command = "vacancy"
        arguments = (Integer("n", "How many.", default="1"),)

        def compute(self, asked):
            sites = {site + 1: 0 for site in range(int(asked.arguments.get("n", 1)))}
            return asked.model.correlation(asked.length, sites, **asked.precision)

        def twin(self, asked):
            from masep import enumeration
            return enumeration.profile(asked.model, asked.length)[0, 0]

    QUANTITY = Vacancy()
'''
USES = """
    from masep._cli import main
    for line in ("vacancy --n 2", "verify", "sweep -o a.csv --quantity vacancy --n 1,2 --workers 1"):
        assert main(f"{line} -L 2 --model single --q 0 --alpha 1 --beta 1 --exact --format csv".split()) == 0
    print(open("a.csv").read())
"""


def test_a_new_quantity_is_one_file_and_one_line(tmp_path):
    folder = copytree(Path(masep.__file__).parent, tmp_path / "masep") / "_catalogue"
    (folder / "vacancy.py").write_text(textwrap.dedent(VACANCY))
    registry = folder / "__init__.py"
    registry.write_text(registry.read_text().replace('    "zeros",\n', '    "zeros",\n    "vacancy",\n'))
    script = [sys.executable, "-c", textwrap.dedent(USES)]
    printed = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    # On two sites of this TASEP, the weights of 00, 01, 10 and 11 are 1, 1, 2 and 1.
    assert "L,vacancy\n2,1/5\n" in printed
    assert "vacancy,formula,2/5,all,agrees" in printed
    assert ",L,n,vacancy," in printed and ",2,1,2/5," in printed and ",2,2,1/5," in printed
