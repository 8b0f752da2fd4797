"""What sheets of counts and failure times call their columns."""

from faultcast.vocabulary import words

# The plain formats, and SFRAT's names for the same columns.
PLAIN = {
    "time": words(
        "time, t, ft, failure time, cumulative time, period, second, minute, hour, day, week, month, year,"
        "Zeit, temps, tiempo, tempo, 시간, 時間, время"
    ),
    "count": words(
        "count, counts, fc, failures, faults, defects, bugs, failure count, fault count, defects found, faults found,"
        "bugs found, Anzahl, nombre, cantidad,"
        "quantidade, 건수, 결함 수, 件数, количество"
    ),
    "cumulative": words("cfc, cumulative, cumulative count, cumulative failures, cumulative faults"),
    "effort": words("effort, hours, test hours, hours tested, hours spent, person hours, execution hours, cpu hours"),
    "tests": words("tests, test cases, tests run, tests executed, test cases run, test cases executed, executed"),
    "interval": words(
        "interval, intervals, if, time between failures, Intervall, intervalle, intervalo, 간격, 間隔, интервал"
    ),
}
