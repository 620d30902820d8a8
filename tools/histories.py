"""Made-up histories of papers and of citations. They share no code with the models."""

import itertools

import numpy as np
import pandas as pd

import netmodels as nm


def papers(rng, *, alpha=0.0, beta=0.0, talent=0.0, career=np.inf, half_life=np.inf, steps=15, per_step=40):
    """A row for each author of each paper, with a team of about four, of whom 70% are old hands.

    An old hand's weight is (co-authors + 1)^alpha, times a lognormal talent whose log has the deviation `talent`, times
    (shared co-authors + 1)^beta with each author already on the paper. It halves in `half_life` steps, and is 0 after
    a geometric career of `career` steps on average.
    """
    near, born, last, skill, rows = [], [], [], [], []
    for step in range(steps):
        weight = np.array([len(others) + 1.0 for others in near]) ** alpha * skill
        weight *= 0.5 ** ((step - np.array(born)) / half_life) * (step <= np.array(last))
        teams = []
        for _ in range(per_step):
            size = 1 + rng.negative_binomial(8, 0.715)
            team, chances = [], weight.copy()
            for _ in range(min(rng.binomial(size, 0.7), np.count_nonzero(weight))):
                team.append(member := rng.choice(len(chances), p=chances / chances.sum()))
                chances[member] = 0
                if beta:
                    two_hops = np.array([w for v in near[member] for w in near[v]], int)
                    chances *= (np.bincount(two_hops, minlength=len(chances)) + 1) ** beta
            while len(team) < size:
                team.append(len(near))
                near.append(set())
                born.append(step)
                last.append(step + rng.geometric(1 / career) if np.isfinite(career) else steps)
                skill.append(np.exp(talent * rng.normal()))
            teams.append(team)
        for number, team in enumerate(teams):
            rows += [(step * per_step + number, author, step) for author in team]
            for u, v in itertools.permutations(team, 2):
                near[u].add(v)
    return pd.DataFrame(rows, columns=["paper", "author", "year"])


def with_groups(table):
    return nm.Network.from_groups(table, group="paper", member="author", time="year")


def as_plain_edges(table):
    """The same papers as a bare list of dated edges, in no helpful order."""
    edges = with_groups(table).edges.drop(columns="group")
    return nm.read_network(edges.sample(frac=1, random_state=0), directed=False)


def sought_ties(rng, *, alpha=0.0, beta=0.0, steps=15, per_step=110, newcomers=25):
    """A node is drawn by (partners + 1)^alpha, and picks a partner by the same times (shared partners + 1)^beta."""
    tied, rows = np.zeros((steps * newcomers,) * 2), []
    for step in range(steps):
        n_old, n = step * newcomers, (step + 1) * newcomers
        pairs = [(node, rng.integers(n_old) if step else (node + 1) % n) for node in range(n_old, n)]
        weight = (tied[:n_old].sum(axis=1) + 1) ** alpha
        for seeker in rng.choice(n_old, per_step, p=weight / weight.sum()) if step else []:
            chances = weight * (tied[:n_old] @ tied[seeker] + 1) ** beta * (np.arange(n_old) != seeker)
            pairs.append((seeker, rng.choice(n_old, p=chances / chances.sum())))
        for u, v in pairs:
            tied[u, v] = tied[v, u] = 1
            rows.append((u, v, step))
    return nm.read_network(pd.DataFrame(rows, columns=["source", "target", "time"]), directed=False)


def citations(rng, *, alpha=0.0, talent=0.0, half_life=np.inf, steps=15, per_step=40, references=4):
    """Each new paper cites older ones, by (citations + 1)^alpha, a lognormal talent and a half-life."""
    born = np.arange(steps * per_step) // per_step
    skill, cited, rows = np.exp(talent * rng.normal(size=len(born))), np.zeros(len(born)), []
    for step in range(1, steps):
        weight = ((cited + 1) ** alpha * skill * 0.5 ** ((step - born) / half_life))[born < step]
        for paper in np.flatnonzero(born == step):
            targets = rng.choice(len(weight), references, replace=False, p=weight / weight.sum())
            cited[targets] += 1
            rows += [(paper, target, step) for target in targets]
    edges, nodes = pd.DataFrame(rows, columns=["source", "target", "time"]), {"id": range(len(born)), "enter": born}
    return nm.read_network(edges, nodes=pd.DataFrame(nodes), directed=True)
