"""Models that strain the report: each reaches a branch of the layout or a corner of the metrology."""

MODELS = {
    "long-fraction": """
        x = [m.input(f"x_{i}", 10 + i / 7, "mm", u=0.01) for i in range(24)]
        m.output("y", Mul(*x[:10]) / sqrt(sum(v**2 for v in x[10:])), "mm^9")""",
    "long-sum-under-a-root": """
        x = [m.input(f"x_{i}", 1 + i / 8, "V", Rectangular(0.01), u=0.002, dof=5 + i) for i in range(70)]
        m.output("rms", sqrt(Add(*(v**2 for v in x)) / 70))""",
    "long-product-with-a-zero": """
        x = [m.input(f"x_{i}", i / 4, u=0.01) for i in range(45)]
        m.output("y", Mul(*x) + Mul(*x[1:]))""",
    "nested": """
        y = x = m.input("x", 0.3, u=0.001)
        for i in range(5):
            y = sqrt(1 + y**2) * cos(y) + m.input(f"a_{i}", 0.1 * i, u=0.001)
        m.output("y", y)""",
    "many-stages": """
        y = m.input("x", [0.81, 0.79, 0.80])
        for i in range(70):
            y = m.define(f"s_{i}", y + sin(y) / 9 * m.input(f"a_{i}", 1, u=0.01))
        m.output(y)""",
    "many-outputs": """
        x = m.input("x", 2, "m", u=0.01)
        for i in range(14):
            m.output(f"y_{i}", x * m.input(f"a_{i}", i + 1, u=0.1))""",
    "many-correlations": """
        x = [m.input(f"x_{i}", 1 + i, u=0.1) for i in range(12)]
        for i in range(12):
            for j in range(i):
                m.correlate(x[i], x[j], 0.3)
        m.output("y", Mul(*x))""",
    "branches": """
        t, R0 = m.input("t", -25, "degC", u=0.1), m.constant("R_0", 100, "ohm")
        A, B = m.constant("A", 3.9083e-3, "1/degC"), m.constant("B", -5.775e-7, "1/degC^2")
        C, t100 = m.constant("C", -4.183e-12, "1/degC^4"), m.constant("t_100", 100, "degC")
        warm = R0 * (1 + A * t + B * t**2)
        m.output("R", Piecewise((warm, t >= 0), (warm + R0 * C * (t - t100) * t**3, True)), "ohm")
        a, b = m.input("a", 2, u=0.3), m.input("b", 5, u=0.4)
        m.output("z", Max(a, b, 1) * Abs(a - b) + Min(a, b) * Heaviside(a))
        m.output("w", b * Piecewise((a, (a > 0) & (b < 9)), (0, True)))""",
    "functions": """
        x, y = m.input("x", 0.4, u=0.001), m.input("y", -1.7, u=0.002)
        m.output("a", erf(x) * asin(x) + atan2(y, x) - log(x, 10) + asinh(y) / tan(x))
        m.output("b", x**y * 2**x * exp(-y**2 / 2) * x**Rational(2, 3) * 10 ** (y / 20))
        m.output("c", (x - y) ** -1.85 / (2 * pi) - y**3)""",
    "temperatures": """
        a, b = m.input("a", 31.5, "°C", u=0.3), m.input("b", 70.7, "degF", u=0.4)
        m.output("rise", a - b, "K")
        m.output("mean", (a + b) / 2, "degF")
        m.output("T", a, "K")
        m.output("t", celsius(m.input("T_K", 300, "K", u=0.1)), "degC")
        m.output("ratio", kelvin(a) / kelvin(b))""",
    "laboratory-units": """
        n, M = m.input("n", 1500, "rpm", u=3), m.input("M", 12, "Nm", u=0.1)
        m.output("P", 2 * pi * n * M, "kW")
        m.output("omega", n, "rad/s")
        m.output("h", m.constant("L", 2, "m") * sin(m.input("θ", 30, "deg", u=0.5)), "mm")
        m.output("eta", m.input("a", 80, "%", u=1) * m.input("b", 50, "%", u=2), "%")
        m.output("L_out", m.input("L_in", -3, "dBm", u=0.1) + m.input("G", 20, "dB", u=0.2))
        v = m.input("v", 12, "uV", u="30 nV")
        m.output("e_n", v / sqrt(m.input("B", 10, "kHz", u=percent(1))), "nV/Hz^0.5")""",
    "extremes": """
        m.output("y", 1 / (exp(m.input("x", 400, u=0.01)) - 1))
        m.output("z", m.input("a", 1e-170, u=3e-172) + m.input("b", 1e-170, u=4e-172))
        f0 = m.input("f_0", "9192631770.00012", "Hz", u=2e-5)
        m.output("f", f0 - m.constant("f_1", 9192631770, "Hz"), "mHz")
        m.output("N", m.input("n", 2.5, "mol", u=0.1) * m.constant("N_A", 6.02214076e23, "1/mol"))""",
    "exact": """
        a, b = m.input("a", 2, u=0.1), m.input("b", 3, u=0.1)
        p, q = m.output("p", a / (a + b)), m.output("q", b / (a + b))
        m.output("w", p + q)
        m.output("third", m.constant("c", 1, "m") / 3)
        m.output(m.input("bare", 4.5, "s"))
        m.output("flat", m.input("x", 0, u=0.5) ** 2)
        m.output("five", 5)""",
    "components": """
        m.output(m.input("a", -5, "V", u=percent(0.2)))
        m.output(m.input("b", 10, "mm", Triangular("60 um"), UShaped(0.02), Resolution(0.01), u=0.003))
        m.output(m.input("c", 100, "g", Certificate("0.2 %", k=2), Trapezoidal(0.3, 0.5)))
        m.output(m.input("d", Between(3e-6, 7e-6), "1/K"))
        m.output(m.input("e", 1, "kg", Certificate(ppm(50), p=0.95, dof=5)))
        m.output(m.input("f", -47.32, "mA", Meter(ppm(500), percent(1), 200, 3, "10 uA"), AccuracyClass(0.5, 100)))""",
    "readings": """
        m.output(m.input("a", Readings([5.1, 5.0, 5.2, 4.9, 5.0, 5.1, 6.3], outliers="grubbs")))
        m.output(m.input("b", Readings([5.1, 5.0, 5.2, 4.9, 5.0, 5.1], single=True, reject=[4.9])))
        m.output(m.input("c", Readings([0.01], pooled_s=0.025, pooled_dof=50)))
        m.output(m.input("d", Readings([81.2, 80.9, 84.0, 81.0, 81.4], estimator="median")))
        m.output(m.input("e", Readings([3, 3, 3], estimator="max", outliers="dixon"), "", Resolution(1)))
        m.output(m.input("f", [20 + (i * 7 % 13) / 100 for i in range(5000)], "degC"))""",
    "group-and-correlation": """
        a = m.input("a", Readings([1.0, 1.1, 0.9, 1.05, 3.0], outliers="dixon"), "V", Rectangular(0.05))
        b, c = m.input("b", [2.1, 2.3, 1.9, 2.1, 2.0], "A"), m.input("c", 3, "ohm", u=0.1, dof=7)
        d = m.input("d", 1, "ohm", u=0.1)
        m.simultaneous(a, b)
        m.correlate(c, d, cov=-0.004)
        m.output("y", m.define("R", a / b) + c - d)
        m.output("z", (a + b * c) / (a - b * d))
        m.monte_carlo(20_000)""",
    "fits": """
        x, y = [1, 2, 3, 4, 5, 6], [2.1, 3.9, 6.2, 7.8, 10.4, 12.1]
        m.output(m.fit(["k"], x, y, powers=[1], x_unit="s", y_unit="m")[0])
        m.output(m.fit(["b", "a"], x, y, u_y=percent(2), x_unit="s", y_unit="m")[1])
        m.output(m.fit(["p", "q"], x, y, u_y=0.2, u_x=0.05, x_unit="mA", y_unit="V")[1])
        c0, c1, c2 = m.fit(["c_0", "c_1", "c_2"], [1e6 + v for v in x], y)
        m.output("at", c0 + c1 * 1000003 + c2 * 1000003**2)""",
    "system": """
        x, y = sympy.symbols("x y")
        a, b = m.input("a", 5, "m", u=0.1), m.input("b", 0.5, u=0.01)
        x, y = m.solve([x, y], [Eq(x**2 + y**2, a**2), Eq(y, b * x)], ["m", "m"], start=[4, "200 cm"])
        m.output("area", x * y)
        z = sympy.Symbol("z")
        m.solve(z, Eq(z + sin(z) - b, 0), start=0.2)
        m.monte_carlo(20_000)""",
    "second-order": """
        m = Model("Second order", method="second-order", compare=["monte-carlo"])
        a, b = m.input("a", 0.01, "V", u=0.005), m.input("b", 0, "V", u=0.005)
        m.correlate(a, b, 0.9)
        m.output("y", a**2 + b**2)
        s = m.define("s", m.input("c", 2, u=0.2) * m.input("d", 3, u=0.3))
        m.output("z", exp(s / 6))
        m.output("flat", m.input("x", 0, u=0.5) ** 2)
        m.monte_carlo(20_000)""",
    "no-derivative": """
        r = m.output("r", sqrt(m.input("x", 0, u=0.1) ** 2 + m.input("y", 0, u=0.1) ** 2))
        m.require(r, upper=0.3)
        m.reference(r, 0.1, u=0.01)
        m.output("two", m.input("v", [1.0, 1.2]))
        m.output("root", sqrt(m.input("w", 0.1, u=0.06)))
        m.monte_carlo(20_000)""",
    "approximate": """
        m = Model("Approximate", method="sum-arithmetic", compare=["sum-geometric", "dominant-component", "maximum"])
        h = m.input("h", [1.702, 1.656, 1.674, 1.636, 1.672], "mm", Rectangular("1 um"))
        g = m.input("g", [1.88, 1.89, 1.89, 1.87], "mm", Rectangular(0.1))
        m.output(h), m.output(g)
        V = m.output("V", m.define("A", h**2) * (g + m.input("e", 1, "cm", u=0.01)))
        m.reference(V, 33, u=0.1)
        m.require(V, lower=30, upper="0.04 mL")""",
    "shape": """
        m = Model("Shape", k="shape", p=0.95, notation="concise", digits=1)
        a, b = m.input("a", 1, "V", Rectangular(0.05)), m.input("b", 2, "V", Rectangular(0.025))
        c = m.input("c", 0, "V", u=0.001)
        m.output("one", a + c), m.output("two", a + b + c), m.output("none", 30 * c + a), m.output(a)""",
    "cnbop": """
        m = Model("CNBOP", convention="cnbop", lang="pl")
        l = m.output(m.input("l", 8491, "mm", Resolution(1), Certificate(0.2, label="wzorzec")), decimals=0)
        m.output("v", l / m.input("t", [2.0, 2.1], "s"), "m/s", k=3)
        m.output("A", l * m.input("w", 3, "mm", Rectangular(0.1)))
        states = ["żółta", "biała", "szara"]
        m.qualitative("Barwa", ["żółta", "żółta", "biała"], states=states, factors={"światło": "critical"})""",
    "wecc": """
        m = Model("WECC", convention="wecc", compare=["elementary"])
        a, b = m.input("a", [1.0, 1.1, 0.9], "V"), m.input("b", [2.1, 2.3, 2.0], "A")
        m.simultaneous(a, b)
        m.require(m.output("P", a * b, "W"), lower=1)""",
    "characteristics": """
        points = [m.input(f"U_{i}", i, "V", u=u) for i, u in enumerate([0, 0.002, 0.0025, 0.006])]
        m.correlate(points[1], points[2], 0.5)
        kinds = ["statistical", "deterministic", "deterministic-independent"]
        for name, method in zip("ABC", kinds):
            c = m.characteristic(name, points, positions=["0 kHz", 1, 2, 4], method=method, min_ratio=0.8, u_max="3 mV")
            m.output(f"y_{name}", c.at("1500 Hz") / c.at(4.5))""",
    "claims": """
        x, t = m.input("x", 2, "m", Rectangular(0.1)), m.input("t", [3.0, 3.1, 2.9], "s")
        v = m.output("v", x**2 / t, "m^2/s")
        m.claim(v, value="1333", u="0,081", U="0.26 m^2/s", source="a paper")
        m.claim(v, wrt=x, sensitivity=2 * v / x)
        m.claim(v, wrt=t, sensitivity=x**2 / t**2)
        m.claim(v, u="6.1 %")""",
    "names": r"""
        names = ["E", "I", "lambda", "Vcal", "R_local", "T2", "T_2", "Delta_T", "c_NaOH", "θ", "długość", "_x", "ΔP"]
        x = [m.input(name, 2 + i, u=0.01) for i, name in enumerate(names)]
        x += [m.input("d", 1, u=0.1, tex=r"\bar{d}_w^{*}"), m.input("f", 1, u=0.1, tex=r"\hat{f}'_{\text{a b},\max}")]
        m.output("T", x[3] ** 2 * x[2] * x[10] + x[-2] ** 2 / x[-1] ** 2)
        m.output("t", Add(*x))""",
    "wide-labels": """
        words = "A very long description of this quantity, which goes on and on, " * 2
        x = m.input("x_with_a_long_name", 1.2345678, "kg*m^2/(s^3*A*K)", Rectangular(1e-5, label=words), label=words)
        y = m.input("y", 9.87e-12, "W/(m^2*K^4)", Certificate(1e-14, label="w" * 90), label=words)
        m.output("z", x / y, label=words)""",
}
