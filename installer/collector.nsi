; The Windows installer. installer/build.py defines the names that are not defined here.
;
;   runtime\           Python, the libraries and the collector: the only folder that is ever deleted whole
;   bin\collector.exe  the command, on the user's PATH
;   licences.txt, uninstall.exe

Target amd64-unicode
SetCompressor ${COMPRESSOR}
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\collector"
!define RUNTIME "$INSTDIR\runtime"
!define INCOMING "$INSTDIR\collector-new"
!define OUTGOING "$INSTDIR\collector-old"
!define APPLICATION '"${RUNTIME}\pythonw.exe" "-m collector app" "${RUNTIME}\collector.ico" 0 SW_SHOWNORMAL "" "$(Summary)"'

Name "collector"
OutFile "${TARGET}"
InstallDir "$LOCALAPPDATA\Programs\collector"
InstallDirRegKey HKCU "${LISTING}" InstallLocation
BrandingText "collector ${VERSION}"
VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=0 ProductName "collector"
VIAddVersionKey /LANG=0 FileDescription "collector ${VERSION}"
VIAddVersionKey /LANG=0 FileVersion "${VERSION}"
VIAddVersionKey /LANG=0 LegalCopyright "MIT licence"

!define MUI_ICON "collector.ico"
!define MUI_UNICON "collector.ico"
!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!define MUI_FINISHPAGE_TEXT "$(Finished)"
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT "$(OpenNow)"
!define MUI_FINISHPAGE_RUN_FUNCTION OpenApplication
!define MUI_FINISHPAGE_SHOWREADME
!define MUI_FINISHPAGE_SHOWREADME_TEXT "$(DesktopShortcut)"
!define MUI_FINISHPAGE_SHOWREADME_FUNCTION PutOnDesktop
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(JobsStay)"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE PortugueseBR
!include words.nsh

Var StopEvent

; NSIS wants the uninstaller's functions apart, with names that begin "un.".
!macro SharedFunctions UN
  Function ${UN}BeAlone
    System::Call 'kernel32::CreateMutexW(p 0, i 0, w "Local\collector-setup") p .r0 ?e'
    Pop $0
    ${If} $0 = 183  ; ERROR_ALREADY_EXISTS
      MessageBox MB_ICONSTOP "$(AlreadyInstalling)" /SD IDOK
      Abort
    ${EndIf}
  FunctionEnd

  ; Sets $0 to 1 while any program runs on the installed Python, whose DLL cannot then be opened for writing.
  Function ${UN}IsRunning
    StrCpy $0 0
    ${If} ${FileExists} "${RUNTIME}\${PYTHON_DLL}"
      ClearErrors
      FileOpen $1 "${RUNTIME}\${PYTHON_DLL}" a
      ${If} ${Errors}
        StrCpy $0 1
      ${Else}
        FileClose $1
      ${EndIf}
    ${EndIf}
  FunctionEnd

  ; Asks a running collector to close its job and end. It is never killed: it may hold shots that a full disk refused.
  Function ${UN}MakeWay
    Call ${UN}IsRunning
    ${If} $0 = 1
    ${AndIf} ${Cmd} `MessageBox MB_OKCANCEL|MB_ICONEXCLAMATION "$(MayStop)" /SD IDOK IDCANCEL`
      Call ${UN}GiveUp
    ${EndIf}
    System::Call 'kernel32::CreateEventW(p 0, i 1, i 0, w "${STOP_EVENT}") p .s'
    Pop $StopEvent
    System::Call 'kernel32::SetEvent(p $StopEvent)'
    ${Do}
      ${For} $2 1 120
        Call ${UN}IsRunning
        ${IfThen} $0 = 0 ${|} Return ${|}
        Sleep 250
      ${Next}
    ${LoopWhile} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(StillRunning)" /SD IDCANCEL IDRETRY`
    Call ${UN}GiveUp
  FunctionEnd

  Function ${UN}AllowStarting
    System::Call 'kernel32::ResetEvent(p $StopEvent)'
  FunctionEnd

  Function ${UN}GiveUp
    Call ${UN}AllowStarting
    SetOutPath "$TEMP"
    RMDir /r "${INCOMING}"
    SetErrorLevel 2
    Abort "$(Unchanged)"
  FunctionEnd
!macroend
!insertmacro SharedFunctions ""
!insertmacro SharedFunctions "un."

!macro ChangePath VERB
  ExecWait '"${RUNTIME}\pythonw.exe" "${RUNTIME}\user_path.py" ${VERB} "$INSTDIR\bin"'
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
    MessageBox MB_ICONSTOP "$(OldWindows)" /SD IDOK
    Abort
  ${EndIf}
  ${If} ${FileExists} "${RUNTIME}\*.*"
  ${AndIfNot} ${FileExists} "${RUNTIME}\${INSTALLED_MARK}"
    MessageBox MB_ICONSTOP "$(NotOurFolder)" /SD IDOK
    Abort
  ${EndIf}
  Call BeAlone
FunctionEnd

Function un.onInit
  Call un.BeAlone
FunctionEnd

; Renames the folder $3 to $4, and sets $0 to 1 if it could. An antivirus may hold new files for a while.
Function RenameFolder
  StrCpy $0 1
  ${Do}
    ${For} $2 1 60
      ClearErrors
      Rename $3 $4
      ${IfNotThen} ${Errors} ${|} Return ${|}
      Sleep 250
    ${Next}
  ${LoopWhile} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(FolderHeld)" /SD IDCANCEL IDRETRY`
  StrCpy $0 0
FunctionEnd

; The new program is unpacked beside the old one and then takes its name, so a failure leaves the old one working.
Function ReplaceRuntime
  RMDir /r "${OUTGOING}"
  ${If} ${FileExists} "${RUNTIME}\*.*"
    StrCpy $3 "${RUNTIME}"
    StrCpy $4 "${OUTGOING}"
    Call RenameFolder
    ${IfThen} $0 = 0 ${|} Call GiveUp ${|}
  ${EndIf}
  StrCpy $3 "${INCOMING}"
  StrCpy $4 "${RUNTIME}"
  Call RenameFolder
  ${If} $0 = 0
    Rename "${OUTGOING}" "${RUNTIME}"
    Call GiveUp
  ${EndIf}
FunctionEnd

Section
  RMDir /r "${INCOMING}"
  ClearErrors
  SetOutPath "${INCOMING}"
  File /r "${TREE}/runtime/*"
  ${If} ${Errors}
    MessageBox MB_ICONSTOP "$(NoRoom)" /SD IDOK
    Call GiveUp
  ${EndIf}
  SetOutPath "$INSTDIR"
  Call MakeWay
  Call ReplaceRuntime
  Call AllowStarting

  File "${TREE}/licences.txt"
  SetOutPath "$INSTDIR\bin"
  File "${TREE}/collector.exe"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  !insertmacro ChangePath add
  SetOutPath "$PROFILE"  ; a shortcut's working folder
  CreateShortcut "$SMPROGRAMS\collector.lnk" ${APPLICATION}

  WriteRegStr HKCU "${LISTING}" DisplayName "collector"
  WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${LISTING}" DisplayIcon "${RUNTIME}\collector.ico"
  WriteRegStr HKCU "${LISTING}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${LISTING}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${LISTING}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${LISTING}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${LISTING}" NoModify 1
  WriteRegDWORD HKCU "${LISTING}" NoRepair 1
  RMDir /r "${OUTGOING}"
SectionEnd

Function OpenApplication
  Exec '"${RUNTIME}\pythonw.exe" -m collector app'
FunctionEnd

Function PutOnDesktop
  CreateShortcut "$DESKTOP\collector.lnk" ${APPLICATION}
FunctionEnd

Section Uninstall
  SetOutPath "$TEMP"
  Call un.MakeWay
  !insertmacro ChangePath remove
  Delete "$SMPROGRAMS\collector.lnk"
  Delete "$DESKTOP\collector.lnk"
  ${If} ${FileExists} "${RUNTIME}\${INSTALLED_MARK}"
    RMDir /r "${RUNTIME}"
  ${EndIf}
  ${If} ${FileExists} "${RUNTIME}\*.*"  ; another program held a file, and the next installer must know the folder
  ${AndIf} ${FileExists} "$INSTDIR\bin\collector.exe"
    FileOpen $0 "${RUNTIME}\${INSTALLED_MARK}" a
    FileClose $0
  ${EndIf}
  RMDir /r "${INCOMING}"
  RMDir /r "${OUTGOING}"
  Delete "$INSTDIR\bin\collector.exe"
  Delete "$INSTDIR\licences.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR\bin"
  RMDir "$INSTDIR"  ; only if it is empty: someone may have kept a job here
  DeleteRegKey HKCU "${LISTING}"
  Call un.AllowStarting
SectionEnd
