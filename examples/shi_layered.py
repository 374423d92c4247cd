"""Shi's curved surface in layered soil, and how its thrust moves with the number of slices."""

import limitkit as lk

TRUE_COEFFICIENTS = {"active": 0.30081, "passive": 5.2559}  # for φ = 30° and δ = 20°


def main(counts=(5, 10, 40, 100, 200)):
    print("| slices | Ka | from true | Kp | from true |\n" + "| ---: " * 5 + "|")
    for label, options in [("plane", {"surface": "planar"}), *((n, {"slices": n}) for n in counts)]:
        cells = [str(label)]
        for state, true in TRUE_COEFFICIENTS.items():
            found = lk.solve(f"rough-wall-{state}", "shi", **options).coefficient
            cells += [f"{found:.4g}", f"{found / true - 1:+.1%}"]
        print("| " + " | ".join(cells) + " |")
    return lk.solve("sand-over-clay", "shi").plot().figure


if __name__ == "__main__":
    main().savefig("shi_layered.png", dpi=110, bbox_inches="tight")
