<?xml version="1.0" encoding="UTF-8"?>
<installer-gui-script minSpecVersion="2">
  <title>Brasa</title>
  <!-- Unless both processors are named, Installer may ask for Rosetta on Apple silicon. -->
  <options hostArchitectures="arm64,x86_64" customize="never" require-scripts="false"/>
  <domains enable_localSystem="true"/>
  <choices-outline><line choice="brasa"/></choices-outline>
  <choice id="brasa" visible="false"><pkg-ref id="@IDENTIFIER@"/></choice>
  <pkg-ref id="@IDENTIFIER@" version="@VERSION@">@PACKAGE@</pkg-ref>
</installer-gui-script>
