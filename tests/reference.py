"""A slow, plain twin of the engine: the whole generator as a matrix, and textbook algebra on it.

It shares no code with ttc, and reads only a model's fields.
"""

import math

import numpy as np
from scipy.integrate import quad_vec
from scipy.linalg import expm, lu_factor, lu_solve

import ttc

START = (0, 1, 0, 0)


def site_rate(model, name, site):
    profile = getattr(model, f"{name}_profile")
    return getattr(model, f"{name}_rate") * (1 if profile is None else profile[site - 1])


def moves(model, state):
    """Each (next state, rate). Once the RNAP is at L only the ribosome moves, and b is 0."""
    m, n, a, b = state
    d = n - m
    if d > 0:
        yield (m + 1, n, a, b), site_rate(model, "ribosome", m) if m else model.initiation_rate
    if n == model.length:
        return
    if not b and not (a and d == model.interaction_range):
        yield (m, n + 1, a, b), site_rate(model, "rnap", n)
    if a:
        yield (m, n, 0, b), model.binding_rate * math.exp(-model.binding_energy)
    elif m >= 1 and d <= model.interaction_range:
        yield (m, n, 1, b), model.binding_rate
    if b:
        pushed = d == 0 and (a or not model.push_needs_binding)
        yield (m, n, a, 0), site_rate(model, "resume", n) * math.exp(model.push_energy * pushed)
    else:
        yield (m, n, a, 1), site_rate(model, "pause", n)


def generator(model):
    """The reachable states (m, n, a, b), the start first, and the rate matrix Q[from, to].

    A state with n = L keeps the a that it had at T_RNAP.
    """
    index, entries = {START: 0}, []
    states = [START]
    for state in states:
        for target, rate in moves(model, state):
            if rate > 0:
                if target not in index:
                    index[target] = len(states)
                    states.append(target)
                entries.append((index[state], index[target], rate))
    matrix = np.zeros((len(states), len(states)))
    for source, target, rate in entries:
        matrix[source, target] += rate
        matrix[source, source] -= rate
    return np.array(states), matrix


class Reference:
    def __init__(self, model):
        self.model = model
        self.states, self.matrix = generator(model)
        m, n, a, _ = self.states.T
        self.transcribing, self.translating = n < model.length, m < model.length
        self.protected = (n - m <= model.protection_range) | ((a == 1) & model.bound_protects)

    def block(self, rows, columns):
        return self.matrix[np.ix_(rows, columns)]

    def occupancy(self, inside, discount=0.0):
        """The discounted time spent in each state `inside`, from the start."""
        system = np.diag(discount * np.ones(inside.sum())) - self.block(inside, inside)
        return np.linalg.solve(system.T, np.eye(inside.sum())[0])

    def mean_and_sd(self, inside, start):
        """Of the time to leave the states `inside`."""
        factors = lu_factor(-self.block(inside, inside))
        means = lu_solve(factors, np.ones(inside.sum()))
        mean = start @ means
        return mean, math.sqrt(2 * start @ lu_solve(factors, means) - mean**2)

    def at_end_of_transcription(self):
        """The law at T_RNAP, over all states."""
        inside = self.transcribing
        law = np.zeros(len(self.states))
        law[~inside] = self.occupancy(inside) @ self.block(inside, ~inside)
        return law

    def final_state(self):
        final = np.zeros((self.model.length + 1, 2))
        np.add.at(final, (self.states[:, 0], self.states[:, 2]), self.at_end_of_transcription())
        return final[:-1]

    def delay_pdf_and_cdf(self, time):
        inside = self.translating & ~self.transcribing
        block = self.block(inside, inside)
        left = self.at_end_of_transcription()[inside] @ expm(block * time)
        return left @ self.block(inside, ~self.translating).sum(axis=1), 1 - left.sum()

    def protected_moments(self):
        """E[A/T] and E[(A/T)²], by adaptive quadrature over ln s."""
        inside = self.transcribing
        block, counted = self.block(inside, inside), self.protected[inside]
        finishing = self.block(inside, ~inside).sum(axis=1)

        def integrand(log_s):
            s = math.exp(log_s)
            factors = lu_factor(s * np.eye(len(block)) - block)
            first = lu_solve(factors, counted * lu_solve(factors, finishing))
            second = 2 * lu_solve(factors, counted * first)
            return np.array([s * first[0], s * s * second[0]])

        return quad_vec(integrand, -40, 32, epsabs=1e-10)[0]

    def metrics(self):
        model, inside = self.model, self.transcribing
        start, after = np.eye(len(self.states))[0], self.translating & ~inside
        mean, square = self.protected_moments()
        attack = model.termination_rate * ~self.protected[inside]
        found = {
            "coupling": self.final_state()[:, 1].sum(),
            "protected_fraction": mean,
            "protected_fraction_sd": math.sqrt(max(square - mean**2, 0)),
            "completion_probability": 1 - self.occupancy(inside, attack) @ attack,
        }
        for name, states, law in [
            ("transcription_time", inside, start),
            ("translation_time", self.translating, start),
            ("delay", after, self.at_end_of_transcription()),
        ]:
            found[name], found[f"{name}_sd"] = self.mean_and_sd(states, law[states])
        speeds = [site_rate(model, "ribosome", site) for site in range(1, model.length + 1)]
        found["rnap_velocity"] = model.length / found["transcription_time"]
        found["ribosome_velocity"] = model.length / found["translation_time"]
        found["efficiency"] = found["ribosome_velocity"] / np.mean(speeds)
        return found


def random_model(seed, longest=10):
    """A model with every option drawn at random, the special values among them."""
    random = np.random.default_rng(seed)
    length = int(random.integers(2, longest + 1))

    def spread(typical):
        return typical * math.exp(random.normal(0, 1.2))

    def sometimes(special, usual):
        return special if random.random() < 0.15 else usual

    reach = int(sometimes(length + 3, random.integers(0, 5)))
    energy = random.uniform(-2, 5)
    profiles = {
        f"{name}_profile": np.exp(random.normal(0, 0.7, length))
        for name in ("ribosome", "rnap", "pause", "resume")
        if random.random() < 0.4
    }
    if "pause_profile" in profiles:
        profiles["pause_profile"][random.random(length) < 0.3] = 0
    return ttc.Model(
        length=length,
        initiation_rate=spread(8),
        ribosome_rate=spread(20),
        rnap_rate=spread(20),
        pause_rate=sometimes(0, spread(3)),
        resume_rate=spread(2),
        push_energy=sometimes(0, random.uniform(0, 4)),
        binding_rate=sometimes(0, spread(30)),
        binding_energy=sometimes(math.inf, energy) if reach else energy,
        interaction_range=reach,
        protection_range=int(random.integers(0, max(2, length // 2))),
        bound_protects=random.random() < 0.5,
        push_needs_binding=random.random() < 0.5,
        termination_rate=sometimes(0, spread(2)),
        **profiles,
    )
