"""Textbook models, and the papers' equations as they are printed."""

SIR = """
states = { S = "N - 3", I = 3, R = 0 }
parameters = { beta = 1.66, gamma = "1/2.2", N = 763 }
flows = { "S -> I" = "beta * S * I / N", "I -> R" = "gamma * I" }
r0.infected = ["I"]
time.end = 30
"""

SEIR = """
states = { S = 990, E = 0, I = 10, R = 0 }
parameters = { beta = 0.5, sigma = 0.2, gamma = 0.1, mu = 0.01 }
definitions.N = "S + E + I + R"
r0.infected = ["E", "I"]
[equations]
S = "mu * N - beta * S * I / N - mu * S"
E = "beta * S * I / N - (sigma + mu) * E"
I = "sigma * E - (gamma + mu) * I"
R = "gamma * I - mu * R"
"""

VECTOR_HOST = """
states = { Sh = 999, Ih = 1, Rh = 0, Sv = 5000, Iv = 0 }
parameters = { a = 0.3, b = 0.4, c = 0.5, gamma = 0.1, H = 1000, Lv = 500, muv = 0.1 }
r0.infected = ["Ih", "Iv"]
[equations]
Sh = "-a * b * Sh * Iv / H"
Ih = "a * b * Sh * Iv / H - gamma * Ih"
Rh = "gamma * Ih"
Sv = "Lv - a * c * Sv * Ih / H - muv * Sv"
Iv = "a * c * Sv * Ih / H - muv * Iv"
"""

ROSS_MACDONALD = """
states = { x = 0.01, y = 0 }
parameters = { m = 5, a = 0.3, b = 0.4, c = 0.5, r = 0.1, g = 0.12 }
equations = { x = "m * a * b * y * (1 - x) - r * x", y = "a * c * x * (1 - y) - g * y" }
[r0]
infected = ["x", "y"]
new_infections = { x = "m * a * b * y * (1 - x)", y = "a * c * x * (1 - y)" }
"""

VACCINATION = """
states = { S = 900, V = 0, A = 0, I = 10, R = 0 }
definitions.force = "beta * (I + k * A) / (S + V + A + I + R)"
r0.infected = ["A", "I"]
[parameters]
Lambda = 10
mu = 0.01
nu = 0.02
omega = 0.005
beta = 0.6
k = 0.5
p = 0.3
gamma = 0.2
[equations]
S = "Lambda - force * S - (nu + mu) * S + omega * V"
V = "nu * S - (omega + mu) * V"
A = "p * force * S - (gamma + mu) * A"
I = "(1 - p) * force * S - (gamma + mu) * I"
R = "gamma * (A + I) - mu * R"
"""

TWO_STRAINS = """
states = { S = 50, I1 = 1, I2 = 1 }
parameters = { r = 0.5, K = 200, b1 = 0.002, b2 = 0.004, d1 = 0.1, d2 = 0.3 }
r0.infected = ["I1", "I2"]
[equations]
S = "r * S * (1 - S / K) - b1 * S * I1 - b2 * S * I2"
I1 = "b1 * S * I1 - d1 * I1"
I2 = "b2 * S * I2 - d2 * I2"
"""

PAPER_A_AS_PRINTED = """
states = { N = 1000, E = 20, R = 20, A = 20, P = 10 }
r0.infected = ["E", "R", "A", "P"]
[parameters]
Lambda = 0.0015875
a = 0.446
a1 = 0.5
a2 = 0.001201
a3 = 0.17
a4 = 0.002
m1 = 0.025
m2 = 0.22
m3 = 0.0157871
alpha2 = 0.03
e = 0.0005
mu = 0.066
[equations]
N = "Lambda - (a*R - a2*A + mu)*N + a3*E + a4*R + m3*(1 - alpha2)*P"
E = "a*R*N - (a1 + a3 + mu)*E"
R = "a2*A*N + a1*E - (m1 + a4 + mu)*R"
A = "m1*R + m3*alpha2*P - (m2 + e + mu)*A"
P = "m2*A - (m3 + mu)*P"
"""

PAPER_C_AS_PRINTED = """
states = { N = 1000, E = 18, R = 18, A = 18, H = 10, P = 10 }
r0.infected = ["E", "R", "A", "H", "P"]
[parameters]
Lambda = 0.0015875
s1 = 0.446
s2 = 0.5
s3 = 0.001201
s4 = 0.17
s5 = 0.002
s6 = 0.025
s7 = 0.22
s8 = 0.201
s9 = 0.0157871
s10 = 0.0331
alpha1 = 0.03
e = 0.0005
mu = 0.006
[equations]
N = "Lambda - s1*R*N - s4*A*N - mu*N + s3*E + s5*R + s9*H + s10*(1 - alpha1)*P"
E = "s1*R*N - (s2 + s3 + mu)*E"
R = "s4*A*N + s2*E - (s5 + s6 + mu)*R"
A = "s6*R + s10*alpha1*P - (s7 + s9 + e + mu)*A"
H = "s7*A - (s8 + mu)*H"
P = "s9*A - (s10 + mu)*P"
"""
