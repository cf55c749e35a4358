"""assessment.html: one file that needs nothing else."""

from mse.fitting.state_space.assessed import Retrospective, StateSpaceFit
from mse.report.assessment import figures
from mse.report.page.images import image
from mse.report.page.report_html import environment
from mse.version import __version__


def page(fit: StateSpaceFit, retrospective: Retrospective | None) -> str:
    images = {
        "history": image(figures.history(fit), "SSB, Fbar, recruits and catch by year"),
        "at_age": image(figures.at_age(fit), "F and numbers by year and age"),
        "residuals": image(figures.residuals(fit), "Each fleet's residuals by year and age"),
    }
    if retrospective:
        peels = figures.retrospective(fit, retrospective)
        images["retrospective"] = image(peels, "SSB, Fbar and recruits in each peel")
    template = environment().get_template("assessment.html")
    return template.render(
        fit=fit,
        summary=fit.summary(),
        retrospective=retrospective,
        images=images,
        version=__version__,
    )
