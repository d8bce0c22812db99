"""A paper and key with everything that a layout must handle."""

from dataclasses import dataclass, replace

from reliexam.papers.view import MistakeNote, PaperView, PartView, ProblemView, Solution
from reliexam.render.text import Figure, Text


@dataclass(frozen=True)
class Block(Figure):
    reliability: float = 0.95

    @property
    def alt(self):
        return f"One block of reliability {self.reliability}."

    def svg(self):
        return (
            '<svg xmlns="http://www.w3.org/2000/svg" width="200pt" height="50pt" viewBox="0 0 200 50">'
            '<path d="M0 25.5h70m60 0h70M70 8h60v34h-60z" fill="none" stroke="black" stroke-width="0.8"/>'
            f'<text x="100.5" y="29" text-anchor="middle" font-family="Libertinus Serif" font-size="11">'
            f"{self.reliability}</text></svg>"
        )


FIT = r"""With median ranks $\hat F_i = (i - 0.3)/(n + 0.4)$, regress $y = \ln\left(-\ln(1 - \hat F)\right)$ on $\ln t$:
$$\begin{aligned}
\hat\beta &= \frac{\sum_{i=1}^n (x_i - \bar x)(y_i - \bar y)}{\sum_{i=1}^n (x_i - \bar{x})^2} \\
&= \frac{1.234}{0.1831} = 6.738
\end{aligned}$$"""
MARKOV = r"""$$\dot{\mathbf{P}}(t) = \begin{bmatrix} -2\lambda & 0{,}5 \\ 2\lambda & -(\lambda + \mu) \end{bmatrix}
\mathbf{P}(t), \qquad f(t) = \begin{cases} \lambda_a e^{-\lambda_a t}, & t \ge 0 \\ 0 & \text{if not} \end{cases}$$
So $\operatorname{Var}(T) = 3\times10^{-4}$, $\chi^2_{0.025,\,30} = 16.79$ at $95\%$, the cuts are $\{1,2\}$, and
$$\mathrm{MTTF} = \int_0^\infty e^{-(t/\theta)^\beta}\,dt, \quad \coprod_{i=1}^{3} x_i, \quad
\binom{n}{k} \sqrt{1 - p}, \quad P'(t) = -\Phi^{-1}(p) \exp\left[-\frac{t}{2}\right]$$"""
WIDE = "$$R = " + " + ".join(f"0.9{i} x_{i}" for i in range(1, 10)) + " + " + "1.2345 + " * 6 + r"\text{end}$$"
LIVES = "| Unit | 1 | 2 | 3 | 4 | 5 |\n|:--|--|--|--|--|--|\n| Life (h) | 9.1 | 10.4 | 11.8 | 12.2 | 13.9 |"


def part(label, prompt, working, answer="$6.738$", box="line", options=(), rubric=""):
    mistakes = (MistakeNote(Text("$6.102$"), "That uses mean ranks; the problem asks for median ranks.", 0.5),)
    accepted = "6.704 to 6.772" if answer else ""
    solution = Solution(Text(working), Text(answer), accepted, Text(rubric), mistakes if answer else ())
    hint = "A number, such as 12.3 or 4.5e-6." if answer else ""
    return PartView(label, 2.5, Text(prompt), hint, options, box, solution)


def problem(n):
    statement = f"Norris Ltd tests five pumps until each fails. Their lives follow a Weibull law.\n\n{LIVES}"
    options = (("a", Text("It falls with age.")), ("b", Text(r"It is constant, $\lambda = 1/\theta$.")))
    parts = (
        part(f"{n}a", r"Estimate the shape $\beta$ by least squares, using **median** ranks.", FIT),
        part(f"{n}b", "Write down the state equations of the repaired system.", MARKOV, box="lines"),
        part(f"{n}c", "What does the failure rate do?", WIDE, options=options),
        part(f"{n}d", "Sketch the hazard.", "It rises.", "", "drawing", rubric="- Axes labelled\n- *Convex* curve"),
    )
    return ProblemView(n, "Fitting a Weibull life", 10, Text(statement + "\n\n![](figure:0)", (Block(),)), parts)


def key(problems=2, **changes):
    sample = PaperView(
        "Engineering Reliability: final exam",
        "Heron",
        ("Ana Pérez", "Łukasz Nowak", "Nguyễn Thị Mai"),
        tuple(problem(n + 1) for n in range(problems)),
        is_key=True,
        course="ME 4720",
        date="18 December",
        duration="3 hours",
        instructions=Text("Closed book. A calculator is allowed."),
        access_code="K7QF-29XM",
    )
    return replace(sample, **changes)


def paper(problems=2, **changes):
    sample = key(problems, is_key=False, **changes)
    unsolved = (replace(p, parts=tuple(replace(q, solution=None) for q in p.parts)) for p in sample.problems)
    return replace(sample, problems=tuple(unsolved))
