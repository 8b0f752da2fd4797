"""What trackers call their columns. One shared table, and for each tracker only what sets it apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from faultcast.inputs.vocabulary import fold, says, words

TARGET_VERSION = words(
    "fixed version, target version, Zielversion, version cible, versión prevista, 対象バージョン, 목표버전, 目标版本"
)
TITLES = words("summary, title, subject, System.Title, short desc")
# These say who found a fault. A phase, a source or an environment may, or may be about something else.
FINDERS = words(
    "found by, found in, found during, how found, where found, detected by, detected in, detected during,"
    "discovered by, discovered in, found in phase, phase found, phase detected, detection phase, discovery phase,"
    "found in environment, Microsoft.VSTS.CMMI.FoundInEnvironment, Microsoft.VSTS.CMMI.HowFound, Custom.FoundBy,"
    "Custom.DetectedIn, gefunden von, 발견자, 발견 단계, 검출 단계, 발견 경로, 発見者, 発見工程, 検出工程, 摘出工程,"
    "発見フェーズ, 发现人, 发现者, 发现阶段, 如何发现"
)
# For each field, the first name that the file has wins.
COLUMNS = {
    "id": words(
        "issue key, key, idReadable, iid, number, bug id, issue id, id, #, System.Id, ticket, ticket id, defect id,"
        "Vorgangsschlüssel, Schlüssel, clé de ticket, clé, clave de incidencia, clave, chave do item, chave da item,"
        "chave, identifiant, núm, 이슈 키, 키, 번호, 課題キー, キー, ключ проблемы, ключ запроса, ключ задачи, ключ,"
        "номер, numberInProject, bug no, bug number, defect no, defect number, defect #, bug #, issue number, 결함 ID,"
        "결함 번호, 不具合番号, 不具合ID, 障害番号, バグID, 管理番号, 缺陷编号, 缺陷ID, Bug编号, 编号"
    ),
    "created": words(
        "created, created at, created at (UTC), created on, created date, System.CreatedDate, creation time,"
        "creation ts, creation date, date created, create date, created time, opened, opendate, opened at, date opened,"
        "date submitted, submitted, reported, reported on, reported date, date reported, report date, date found,"
        "found on, detected on, erstellt, erstellt am, angelegt, Meldungsdatum, Erstellungsdatum, création, créé,"
        "créé le, date de création, date de soumission, creada, creado, fecha de creación, fecha de envío, criado,"
        "criada, criado em, data de criação, data de envio, 만듦, 생성일, 생성됨, 생성 날짜, 등록, 등록일, 작성일,"
        "보고된 날짜, 발견일, 作成日, 作成日時, 登録日, 起票日, 発見日, создано, создан, создана, дата создания,"
        "创建于, open date, opened on, opened date, raised on, date raised, raised date, logged on, date logged,"
        "logged date, found date, detected date, date detected, detection date, discovery date, date discovered,"
        "date identified, submit date, submitted on, submission date, Funddatum, gemeldet am, date de détection,"
        "fecha de detección, fecha de reporte, fecha de apertura, data de abertura, 발견 일자, 발견 일시, 발생일,"
        "발생 일자, 등록 일자, 등록 일시, 접수일, 보고일, 発生日, 検出日, 報告日, 発見日時, 発生日時, дата обнаружения,"
        "дата регистрации, 创建日期, 创建时间, 发现日期, 发现时间, 提交日期, 提交时间, 报告日期"
    ),
    "updated": words(
        "updated, updated at, updated at (UTC), updated on, changed, changeddate, changed date, System.ChangedDate,"
        "last change time, delta ts, last updated, last update, last modified, modified, aktualisiert, geändert,"
        "mise à jour, mis à jour, actualizada, actualizado, atualizado, atualizado(a), alterado em, 업데이트, 변경,"
        "수정일, 更新日, 更新日時, 最終更新, обновлено, обновлен, изменен, 更新于,"
        "alterado"
    ),
    "resolved": words(
        "resolved, resolutiondate, resolved at, resolved date, date resolved, Microsoft.VSTS.Common.ResolvedDate,"
        "closed at, closed at (UTC), closed on, closed, closed date, date closed, Microsoft.VSTS.Common.ClosedDate,"
        "cf last resolved, erledigt, gelöst, geschlossen am, résolu, résolue, fermé, resuelta, resuelto, cerrada,"
        "resolvido, concluído, 해결됨, 해결일, 완료일, 解決日, 終了日, дата решения, решено, закрыта, 结束日期,"
        "fechado, close date, closure date, closing date, resolved on, resolution time, date fixed, fixed date,"
        "fix date, fixed on, completed date, completion date, behoben am, date de résolution, date de clôture,"
        "fecha de cierre, fecha de resolución, data de resolução, data de fechamento, 조치일, 조치 일자, 조치 완료일,"
        "완료 일자, 처리일, 종료일, 完了日, 修正日, 対応日, 対応完了日, дата закрытия, дата выполнения,"
        "дата исправления, 解决日期, 解决时间, 关闭日期, 关闭时间, 修复日期"
    ),
    "introduced": words(
        "introduced, introduced on, introduced at, introduced date, date introduced, custom field (introduced),"
        "injected on, injection date, date injected, 유입일, 混入日"
    ),
    "type": words(
        "issue type, work item type, System.WorkItemType, tracker, kind, defect type, bug type, type, Vorgangstyp, Typ,"
        "type de ticket, type de demande, tipo de incidencia, tipo de item, tipo de problema, tipo, 이슈 유형,"
        "업무 유형, 유형, 課題タイプ, トラッカー, 種別, тип задачи, тип запроса, тип проблемы, трекер, тип, 跟踪,"
        "결함 유형, 결함 구분, 不具合種別, 障害種別, バグ種別, тип дефекта, 缺陷类型, Bug类型, 问题类型, 类型"
    ),
    "status": words(
        "status, state, bug status, System.State, état, statut, estado, situação, 상태, ステータス, 状態, статус,"
        "состояние, 状态, defect status, issue status, current status, 조치 상태, 처리 상태, 결함 상태, 진행 상태,"
        "조치 결과, 対応状況, 状況, 缺陷状态, Bug状态"
    ),
    "status_category": words("status category, state category, is open, is closed, is complete"),
    "reason": (),
    "issue_id": (),
    "resolution": words(
        "resolution, state reason, Microsoft.VSTS.Common.ResolvedReason, resolved reason, Lösung, resolución,"
        "resolução, 해결, 해결책, 解決状況, решение, резолюция, 解决方案, 解决结果"
    ),
    "severity": words(
        "severity, bug severity, Microsoft.VSTS.Common.Severity, custom field (severity), Schweregrad, Auswirkung,"
        "sévérité, impact, severidad, gravidade, 심각도, 重要度, серьезность, влияние, defect severity, severity level,"
        "gravité, gravedad, severidade, 중요도, 결함 심각도, 重大度, 深刻度, критичность, 严重程度, 严重性, 严重级别,"
        "importance, priority, Microsoft.VSTS.Common.Priority, Priorität,"
        "priorité, prioridad, prioridade, 우선 순위, 優先度,"
        "приоритет, 优先级"
    ),
    "labels": words(
        "labels, label, tags, System.Tags, keywords, Stichwörter, étiquettes, etiquetas, rótulos, 레이블, ラベル, метки"
    ),
    "versions": words(
        "affects version/s, affected version, versions, version, product version, found in,"
        "Microsoft.VSTS.Build.FoundIn, betrifft Version(en), affecte la/les version(s), versions affectées,"
        "versiones afectadas, versões afetadas, versão, 영향받는 버전, 버전, 影響バージョン, バージョン,"
        "затронуты версии, версия, affects versions, found in version, 발견 버전, 発生バージョン, 影响版本, 版本"
    ),
    "components": words(
        "component/s, component, area path, System.AreaPath, category, Komponente(n), Kategorie, composants,"
        "catégorie, componentes, categoría, 컴포넌트, 구성 요소, 범주, コンポーネント, カテゴリ, компоненты, категория,"
        "module, subsystem, Modul, módulo, 모듈, モジュール, модуль, 模块, 所属模块"
    ),
    "fix_versions": (
        *words("fix version/s, fix version, fixed in version, fixed in, target milestone, target release"),
        *words("Lösungsversion(en), 수정 버전, 修正バージョン, 修复版本, исправить в версиях"),
        *TARGET_VERSION,
        "milestone",
    ),
    "found_by": FINDERS
    + words(
        "phase, environment, env, stage, source, Custom.Environment, Umgebung, environnement, entorno, ambiente,"
        "окружение, 단계, 환경, 출처, 工程, フェーズ, 環境, 阶段, 环境, 来源"
    ),
    "regression": words("regression, is regression, custom field (regression), Custom.Regression, 회귀, デグレ"),
    "reopened": words("reopened, reopen count, times reopened, custom field (reopened), 激活次数"),
    "fixed_by": words("fixed by"),
    "duplicate_of": words("dupe of, dup id, closed as duplicate of"),
    "moved_to": words("moved to id"),
    "pull_request": words("pull request, is pull request, is pr"),
    "url": words("html url, web url, url, issue url, link"),
    "title": TITLES
    + words(
        "description, Zusammenfassung, Titel, résumé, titre, resumen, título, resumo, 요약,"
        "제목, 결함 내용, 要約, 題名, 件名, тема, заголовок, 标题, 概要"
    ),
}
SEVERAL_VALUES = ("labels", "versions", "components", "fix_versions")
# The names of these fields are common words, so they do not show which row is the header.
MINOR_FIELDS = ("found_by", "regression", "reopened", "fixed_by")
# A column with one of these names is the creation date only when nothing above is.
BARE_DATE = words("date, datetime, timestamp, time, day, Datum, fecha, data, 날짜, 일자, 일시, 日付, 日時, дата, 日期")
# Parts of the names of dates that never stand in for the creation date.
OTHER_DATES = words(
    "updat, chang, modif, edit, last, clos, resol, fix, due, deadline, start, end, view, releas, export, aktual,"
    "änder, fällig, jour, échéance, actualiz, atualiz, venc, 수정, 변경, 기한, 완료, 更新, 期日, 期限, 完了, обнов,"
    "измен, срок, оконч, заверш, 结束, 終了"
)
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

# Parts of headers, without accents. The first meaning that fits wins: "bugs fixed" is no count of faults found.
MEANINGS = {
    "interval": r"between|inter.?(fail|arriv)|\b(tbf|gaps?)\b|since (the )?(last|prev)|failure interval"
    r"|故障间隔|故障間隔",
    "label": r"\b(fn|id|idx|index|row|seq|version|build|release|code|line)\b|^(no|nr|n|#|№)\W*$|^unnamed"
    r"|(failure|fault|bug|defect|error) ?(no|nr|num|number|#)\W*$|severity|priority|번호|番号|项番|序号|编号|^項番$",
    "other": r"fix|clos|resol|solved|repair|correct|verif|\bopen\b|reopen|remain|outstanding|backlog|pending|active"
    r"|plan|target|expect|estimat|forecast|predict|pass|\bfailed|blocked|reject|duplicat|invalid|defer|\brat(e|io)\b|%"
    r"|percent|densit|average|testers|staff|people|\bk?loc\b|behob|geschlossen|\boffen|erledigt|gelost|\bsoll|bestanden"
    r"|fehlgeschl|corri[gj]|correg|ferme|restant|ouvert|prevu|reussi|taux|cerrad|resuelt|abiert|pendi?ente|previst|tasa"
    r"|fechad|abert|taxa|aprovad|исправ|закры|открыт|остал|остат|план|решен|устран|успеш"
    r"|수정|조치|해결|잔여|잔존|계획|목표|예상|성공|통과|인원|율|률"
    r"|修正|解決|対応|改修|残|予定|計画|目標|予測|合格|率|人数|クローズ"
    r"|修复|解决|关闭|遗留|剩余|计划|目标|预计|通过|失败",
    "period": r"^(test |calendar |time |failure )?"
    r"(date|day|week|month|year|period|sprint|iteration|interval|wk|cw)(nr|no)?\b"
    r"|^(tag|woche|kw|monat|jour|semaine|mois|dia|semana|mes|periodo?e?|день|неделя|месяц|период)\b"
    r"|^(주차?|월|일차|기간|週|週目|月|日|日目|期間|周|周次|星期|月份|天)$",
    "length": r"length|duration",
    "effort": r"hours|\bhrs\b|effort|stunden|aufwand|heures|horas|esfuerzo|esforco|часы|часов|трудо|공수|시험 ?시간"
    r"|테스트 ?시간|工数|工時|工时|テスト時間|試験時間|测试时间|测试时长",
    "time": r"\btimes?\b",
    "fault": r"bug|defe[ck]t|fault|failure|error|\berros?\b|issue|incid|problem|crash|fehler|mangel|anomal|defaut"
    r"|bogue|erreur|fall[oa]|falha|defeit|ошиб|дефект|баг|отказ|сбо[ие]|결함|버그|오류|장애|고장"
    r"|不具合|バグ|障害|欠陥|故障|缺陷|错误|问题|失效",
    "tests": r"\btest|cases|execut|\bruns?\b|durchgef|ausgef|prueba|casos|ejecut|тест|выполн|테스트|실행|수행|케이스"
    r"|テスト|実施|消化|項目|用例|执行|测试",
}
FOUND = (
    r"found|\bnew\b|detect|discover|report|raised|logged|opened|created|submitted|gefunden|\bneue?\b|entdeckt|trouve"
    r"|nouve|encontr|\bnuev|\bnov[oa]s\b|наиден|обнаруж|выявл|\bнов[ыо]|발견|신규|검출|발생|등록|発見|検出|新規|発生|摘出"
    r"|发现|新增|提交"
)
CUMULATIVE = r"cumul|\bcum\b|\bcfc\b|running|to date|so far|kumul|acumul|накоп|нараст|누적|누계|累"
TOTAL = (
    r"\b(sub)?tota(l|ls|ux|les|is)\b|\bsum(me|a)?\b|average|\bmean\b|gesamt|\bsoma\b|somme|итог|всего|сумма"
    r"|합계|소계|총계|누계|평균|^계$|合計|小計|総計|累計|^計$|合计|小计|总计|累计|總計|汇总|平均"
)
UNITS = {
    "day": r"^(tag|jour|dia|день|일차|日目?|天)$",
    "week": r"^(wk|woche|kw|semaine|semana|неделя|주차?|週目?|周次?)$",
    "month": r"^(monat|mois|mes|месяц|월|月份?)$",
}
SET_COUNT = "source.columns.count (--column count=HEADER)"
SET_TOTAL = "source.columns.cumulative (--column cumulative=HEADER)"
SET_GAPS = "source.columns.interval (--column interval=HEADER)"
SET_TIME = "source.columns.time (--column time=HEADER)"


@dataclass(frozen=True)
class Dialect:
    name: str
    marks: tuple[tuple[str, ...], ...] = ()
    """Sets of column names, any one of which gives this tracker away. A hand-kept sheet may well have "Bug ID"."""
    add_created: str = ""
    caps: tuple[int, ...] = ()
    """Row counts at which the tracker cuts an export short."""
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The column names that replace the shared ones for this tracker."""

    def names(self, field_name: str) -> tuple[str, ...]:
        return self.columns.get(field_name, COLUMNS[field_name])


def _marks(text: str) -> tuple[tuple[str, ...], ...]:
    return tuple(words(names.replace("+", ",")) for names in text.split(","))


MILESTONES = (*TARGET_VERSION, "milestone")
TABLE = Dialect("table")
DIALECTS = (
    Dialect("Trello", _marks("idList, card id + list name"), "Export the whole board as JSON."),
    Dialect(
        "Azure DevOps",
        _marks("work item type, System.WorkItemType, System.State"),
        "In the query's Column options, add 'Created Date' and export again.",
        (20_000,),
        {"reason": words("System.Reason, reason")},
    ),
    Dialect(
        "GitLab",
        _marks("iid, created at (UTC), author username + issue id"),
        "Export again with the column 'Created At (UTC)'.",
        (20, 100),
        # GitLab's own type is "issue" for bugs and features alike.
        {"type": (), "versions": words("milestone")},
    ),
    Dialect(
        "Redmine",
        _marks(
            "tracker + #, tracker + subject, トラッカー, трекер, 跟踪, done ratio,"
            "# + 유형 + 담당자 + 변경, # + tipo + asunto, # + tipo + situação + título"
        ),
        "In the export dialog choose all columns, or add 'Created' to the list's columns.",
        (25, 100, 500),
        {"versions": COLUMNS["versions"] + TARGET_VERSION},
    ),
    Dialect(
        "MantisBT",
        _marks(
            "view status, view state, reproducibility + date submitted, data de envio + relator,"
            "воспроизводимость + видимость"
        ),
        "Under Manage Columns, add 'date_submitted' (Date Submitted) to the CSV columns.",
    ),
    Dialect(
        "Bugzilla",
        _marks(
            "bug id + product + resolution, bug id + opendate, bug id + changeddate, bug id + opened + resolution,"
            "last change time, creation ts"
        ),
        "Under Change Columns, add 'Opened' (opendate) and export again.",
        (500, 10_000),
    ),
    Dialect(
        "GitHub",
        _marks("node id, state reason, html url, number + state, number + created at, number + labels"),
        "Add createdAt to the fields of `gh issue list --json`.",
        (30, 100, 1000),
        {"versions": words("milestone")},
    ),
    Dialect(
        "Jira",
        _marks(
            "issue key, issue id + issue type, key + issue type, key + resolution + status, key + self,"
            "issue id + affects version/s, Vorgangsschlüssel, clé de ticket, clave de incidencia, chave do item,"
            "이슈 키, 課題キー, ключ проблемы"
        ),
        "Add the column 'Created' to the search, or export all fields.",
        (1000,),
        # An issue that is moved gets a new key, and keeps this number.
        {"issue_id": words("issue id, id, Vorgangs-ID, ID de ticket, ID de la incidencia, 이슈 ID, 課題ID")},
    ),
)
FIELD_NAMES = {name: field for field, names in COLUMNS.items() if field not in MINOR_FIELDS for name in names}
KNOWN_HEADERS = frozenset(FIELD_NAMES).union(*PLAIN.values(), BARE_DATE, *(mark for d in DIALECTS for mark in d.marks))


def recognise(header: Sequence[str]) -> Dialect:
    folded = set(map(fold, header))
    return next((dialect for dialect in DIALECTS if any(map(folded.issuperset, dialect.marks))), TABLE)


def find(header: Sequence[str], names: Sequence[str]) -> list[int]:
    """Find every column that bears the first of `names` that the header has."""
    folded = [fold(name) for name in header]
    name = next((name for name in names if name in folded), None)
    return [place for place, other in enumerate(folded) if other == name]


def meaning_of(header: str) -> str:
    """Give a header's meaning: a key of MEANINGS, "found" or "unknown"."""
    meaning = next((meaning for meaning, pattern in MEANINGS.items() if says(header, pattern)), "unknown")
    return "found" if meaning in ("fault", "unknown") and says(header, FOUND) else meaning
