; The Windows installer. `cargo xtask package` defines FILES, ICON, OUTPUT and VERSION.
Unicode true
!include MUI2.nsh

Name "Brasa"
OutFile "${OUTPUT}"
InstallDir "$PROGRAMFILES64\Brasa"
; Only the plugin folders for all users are scanned by every host.
RequestExecutionLevel admin
ManifestDPIAware true
; Skipping a plugin that a host has open would leave the old one in place.
AllowSkipFiles off
BrandingText "Brasa ${VERSION}"
FileErrorText "Cannot replace $0.$\n$\nClose your DAW and Brasa, and try again."

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Brasa"
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A copy in the user's own folders, from `cargo xtask install`, would hide this one in some hosts.
Section "VST3 plugin" Vst3
    SetOutPath "$COMMONFILES64\VST3"
    File /r "${FILES}\Brasa.vst3"
    RMDir /r "$LOCALAPPDATA\Programs\Common\VST3\Brasa.vst3"
SectionEnd

Section "CLAP plugin" Clap
    SetOutPath "$COMMONFILES64\CLAP"
    File "${FILES}\Brasa.clap"
    Delete "$LOCALAPPDATA\Programs\Common\CLAP\Brasa.clap"
SectionEnd

Section "Live app and manual" App
    SectionIn RO
    SetOutPath "$INSTDIR"
    File "${FILES}\bin\*.exe" "${FILES}\README.md" "${FILES}\*LICENSE*"
    File /r "${FILES}\docs" "${FILES}\completions"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    SetShellVarContext all
    CreateShortcut "$SMPROGRAMS\Brasa.lnk" "$INSTDIR\brasa-live.exe"
    SetRegView 64
    WriteRegStr HKLM "${UNINSTALL_KEY}" DisplayName "Brasa"
    WriteRegStr HKLM "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKLM "${UNINSTALL_KEY}" DisplayIcon "$INSTDIR\brasa-live.exe"
    WriteRegStr HKLM "${UNINSTALL_KEY}" Publisher "Brasa"
    WriteRegStr HKLM "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegDWORD HKLM "${UNINSTALL_KEY}" NoModify 1
    WriteRegDWORD HKLM "${UNINSTALL_KEY}" NoRepair 1
SectionEnd

!insertmacro MUI_FUNCTION_DESCRIPTION_BEGIN
    !insertmacro MUI_DESCRIPTION_TEXT ${Vst3} "For nearly every DAW."
    !insertmacro MUI_DESCRIPTION_TEXT ${Clap} "For DAWs that load CLAP. It also takes MIDI program changes."
    !insertmacro MUI_DESCRIPTION_TEXT ${App} "To play with no DAW."
!insertmacro MUI_FUNCTION_DESCRIPTION_END

; Presets, captures and settings are in the user's own folder, and stay.
Section Uninstall
    RMDir /r /REBOOTOK "$COMMONFILES64\VST3\Brasa.vst3"
    Delete /REBOOTOK "$COMMONFILES64\CLAP\Brasa.clap"
    RMDir /r "$INSTDIR\docs"
    RMDir /r "$INSTDIR\completions"
    Delete /REBOOTOK "$INSTDIR\brasa.exe"
    Delete /REBOOTOK "$INSTDIR\brasa-live.exe"
    Delete "$INSTDIR\README.md"
    Delete "$INSTDIR\*LICENSE*"
    Delete "$INSTDIR\uninstall.exe"
    RMDir /REBOOTOK "$INSTDIR"
    SetShellVarContext all
    Delete "$SMPROGRAMS\Brasa.lnk"
    SetRegView 64
    DeleteRegKey HKLM "${UNINSTALL_KEY}"
SectionEnd
