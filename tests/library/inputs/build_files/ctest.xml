<?xml version="1.0" encoding="UTF-8"?>
<testsuite name="(empty)"
	tests="7"
	failures="1"
	disabled="1"
	skipped="4"
	hostname=""
	time="0"
	timestamp="2026-12-24T20:27:22"
	>
	<testcase name="good" classname="good" time="0.00370651" status="run">
		<system-out></system-out>
	</testcase>
	<testcase name="bad" classname="bad" time="0.00420726" status="fail">
		<failure message=""/>
		<system-out></system-out>
	</testcase>
	<testcase name="unbuilt" classname="unbuilt" time="0" status="notrun">
		<skipped message="Unable to find executable"/>
		<system-out>Unable to find executable: missing-program</system-out>
	</testcase>
	<testcase name="skipped" classname="skipped" time="0.00660793" status="notrun">
		<skipped message="SKIP_RETURN_CODE=1"/>
		<system-out></system-out>
	</testcase>
	<testcase name="skipped-by-words" classname="skipped-by-words" time="0.00753158" status="notrun">
		<skipped message="SKIP_REGULAR_EXPRESSION_MATCHED"/>
		<system-out>SKIP
</system-out>
	</testcase>
	<testcase name="disabled" classname="disabled" time="0" status="disabled">
		<system-out>Disabled</system-out>
	</testcase>
	<testcase name="needs-bad" classname="needs-bad" time="0" status="notrun">
		<skipped message="Fixture dependency failed"/>
		<system-out>Failed test dependencies: bad</system-out>
	</testcase>
</testsuite>
