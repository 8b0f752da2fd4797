<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="jest tests" tests="2" failures="0" errors="0" time="1.128">
  <testsuite name="undefined" errors="0" failures="0" skipped="1" timestamp="2026-12-24T20:27:26" time="0.883" tests="2">
    <testcase classname=" good" name=" good" time="0.001">
    </testcase>
    <testcase classname=" later" name=" later" time="0">
      <skipped/>
    </testcase>
    <testcase classname=" todo" name=" todo" time="0">
    </testcase>
  </testsuite>
</testsuites>