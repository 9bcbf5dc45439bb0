<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>cadbal</name>
  <description>Check the balance of a rotor or a crankshaft, tune its own dimensions, or correct it.</description>
  <version>0.3.0</version>
  <date>2026-12-25</date>
  <maintainer email="">The cadbal project</maintainer>
  <icon>freecad/cadbal/icons/cadbal.svg</icon>
  <freecadmin>0.20.0</freecadmin>
  <content>
    <workbench>
      <classname>CadbalWorkbench</classname>
      <subdirectory>./</subdirectory>
      <icon>freecad/cadbal/icons/cadbal.svg</icon>
    </workbench>
  </content>
</package>
