from certify.opinions.stated import Found, Stated


def recompute(p: Stated) -> Found:
    (x,) = p.columns
    powers = [value ** p.description["order"] for value in x]
    return {"moment": p.mp.fsum(powers) / len(x), "rms": p.mp.norm(x) / p.mp.sqrt(len(x))}
