"""The four answers that users' templates have been given since the first release."""

from faultcast.analysis.result import Result
from faultcast.core.text.i18n import _
from faultcast.report.text import shipping, wording
from faultcast.report.text.background import trend_sentence
from faultcast.report.text.blocks import Answer
from faultcast.report.text.changes import what_changed
from faultcast.report.text.page_one import limits, remaining


def answers(result: Result) -> tuple[Answer, ...]:
    trend = Answer(_("Trend"), wording.trend_in_brief(result).capitalize(), trend_sentence(result))
    first = [shipping.planned(result) or trend, remaining(result)]
    if wording.takes_new_code(result) and wording.is_supported(result):
        first.reverse()
    return wording.with_doubt((*first, limits(result), what_changed(result)), result)
