<?xml version="1.0" ?>
<!DOCTYPE coverage SYSTEM "http://cobertura.sourceforge.net/xml/coverage-04.dtd">
<coverage lines-valid="5" lines-covered="2" line-rate="0.4" branches-valid="7" branches-covered="2" branch-rate="0.2857" timestamp="1798144555159" complexity="0" version="0.1">
  <sources>
    <source>.</source>
  </sources>
  <packages>
    <package name="main" line-rate="0.4" branch-rate="0.2857">
      <classes>
        <class name="lib.js" filename="t/lib.js" line-rate="0.4" branch-rate="0.2857">
          <methods>
            <method name="used" hits="1" signature="()V">
              <lines>
                <line number="1" hits="1"/>
              </lines>
            </method>
            <method name="unused" hits="0" signature="()V">
              <lines>
                <line number="2" hits="0"/>
              </lines>
            </method>
          </methods>
          <lines>
            <line number="1" hits="1" branch="true" condition-coverage="100% (2/2)"/>
            <line number="6" hits="0" branch="true" condition-coverage="0% (0/2)"/>
            <line number="7" hits="0" branch="false"/>
            <line number="8" hits="0" branch="true" condition-coverage="0% (0/2)"/>
            <line number="11" hits="1" branch="false"/>
          </lines>
        </class>
      </classes>
    </package>
  </packages>
</coverage>
