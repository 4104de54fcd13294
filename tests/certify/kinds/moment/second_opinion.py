def recompute(p):
    (x,) = p.columns
    powers = [value ** p.description["order"] for value in x]
    return {"moment": p.mp.fsum(powers) / len(x), "rms": p.mp.norm(x) / p.mp.sqrt(len(x))}
