<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>cadbal</name>
  <description>Balance the selected bodies with the cadbal command.</description>
  <version>0.2.0</version>
  <maintainer email="">The cadbal project</maintainer>
  <content>
    <workbench>
      <classname>CadbalWorkbench</classname>
      <subdirectory>./</subdirectory>
    </workbench>
  </content>
</package>
