<!-- Hosts find the plugin of a saved project by its type, subtype and manufacturer. They never change. -->
<key>AudioComponents</key>
<array><dict>
  <key>type</key><string>aufx</string>
  <key>subtype</key><string>Rig1</string>
  <key>manufacturer</key><string>Brsa</string>
  <key>name</key><string>Brasa: Brasa</string>
  <key>description</key><string>Guitar amp and pedal modeller</string>
  <key>version</key><integer>@VERSION_NUMBER@</integer>
  <key>factoryFunction</key><string>GetPluginFactoryAUV2</string>
  <key>resourceUsage</key>
  <dict><key>temporary-exception.files.all.read-write</key><true/></dict>
</dict></array>
