"""One row's sweep under circuit noise: `verified` beside `wheel` and a bare qubit, with retries counted.

python -m benchmarks.fault_tolerance [--plot FILE]
"""

import argparse

import numpy as np
from matplotlib.figure import Figure

from mbqc_lattice import noise

RATES = (3e-6, 1e-5, 3e-5, 1e-4, 2e-4, 3e-4)
SCHEMES = {"verified": {"protocol": "verified"}, "wheel": {}, "bare": {"code": "none"}}
FITTED = 3  # the lowest rates, where few attempts fail


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--plot", metavar="FILE")
    parser.add_argument("--errors", type=int, default=400, help="sample each point until this many failures")
    arguments = parser.parse_args()
    rates: dict[str, list[float]] = {name: [] for name in SCHEMES}
    print("| p | verified | wheel | bare | attempts that pass | expected pulses |\n|---|---|---|---|---|---|")
    for p in RATES:
        found = {
            name: noise.estimate({"circuit": p}, 10**9, errors=arguments.errors, seed=1, **options)
            for name, options in SCHEMES.items()
        }
        for name in SCHEMES:
            rates[name].append(found[name]["rate"])
        cells = " | ".join(f"{rates[name][-1]:.1e}" for name in SCHEMES)
        costs = "{acceptance:.1%} | {expected_pulses:.1f}".format(**found["verified"])
        print(f"| {p:.0e} | {cells} | {costs} |", flush=True)
    logs = {name: np.log(values) for name, values in rates.items()}
    slope = np.polyfit(np.log(RATES[:FITTED]), logs["verified"][:FITTED], 1)[0]
    print(f"slope over the lowest {FITTED} rates: {slope:.2f}")
    for name in ("bare", "wheel"):
        crossing = np.exp(np.interp(0, logs["verified"] - logs[name], np.log(RATES), np.nan, np.nan))
        print(f"verified beats {name} below p = {crossing:.1e}")
    if arguments.plot:
        ax = Figure(figsize=(6, 4.2), layout="constrained").subplots()
        for (name, values), marker in zip(rates.items(), "osx", strict=True):
            ax.loglog(RATES, values, marker=marker, label=name)
        ax.set(xlabel="circuit rate p", ylabel="logical error of one sweep")
        ax.legend(frameon=False)
        ax.figure.savefig(arguments.plot, dpi=110)


if __name__ == "__main__":
    main()
