<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="jest tests" tests="2" failures="0" errors="1" time="0.744">
  <testsuite name="undefined" errors="0" failures="0" skipped="1" timestamp="2026-12-24T20:27:29" time="0.541" tests="2">
    <testcase classname=" good" name=" good" time="0.001">
    </testcase>
    <testcase classname=" later" name=" later" time="0">
      <skipped/>
    </testcase>
    <testcase classname=" todo" name=" todo" time="0">
    </testcase>
  </testsuite>
  <testsuite name="t/broken.test.js" errors="1" failures="0" skipped="0" timestamp="1970-01-01T00:00:00" time="0" tests="0">
    <testcase classname="Test suite failed to run" name="t/broken.test.js" time="0">
      <error>  ● Test suite failed to run

    Cannot find module &apos;./missing&apos; from &apos;t/broken.test.js&apos;

    &gt; 1 | require(&quot;./missing&quot;); test(&quot;never&quot;,()=&gt;{})
        |                     ^
      2 |

      at Resolver._throwModNotFoundError (node_modules/jest-resolve/build/resolver.js:427:11)
      at Object.&lt;anonymous&gt; (t/broken.test.js:1:21)
</error>
    </testcase>
    <testcase classname="Test suite failed to run" name="t/broken.test.js" time="0">
      <failure>{&quot;code&quot;:&quot;MODULE_NOT_FOUND&quot;,&quot;hint&quot;:&quot;&quot;,&quot;requireStack&quot;:[&quot;./t/broken.test.js&quot;],&quot;siblingWithSimilarExtensionFound&quot;:false,&quot;moduleName&quot;:&quot;./missing&quot;,&quot;_originalMessage&quot;:&quot;Cannot find module &apos;./missing&apos; from &apos;t/broken.test.js&apos;&quot;}</failure>
    </testcase>
  </testsuite>
</testsuites>