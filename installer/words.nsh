; The installer's own sentences. NSIS has the rest, and chooses by the language of Windows.

!macro Words NAME ENGLISH PORTUGUESE
  LangString ${NAME} ${LANG_ENGLISH} "${ENGLISH}"
  LangString ${NAME} ${LANG_PORTUGUESEBR} "${PORTUGUESE}"
!macroend

!insertmacro Words Summary \
  "Field data collector for total stations" \
  "Coletor de dados de campo para estações totais"
!insertmacro Words Welcome \
  "collector turns this computer and a total station into a field data collector.$\r$\n$\r$\nIt is installed for you alone, and needs neither the internet nor an administrator.$\r$\n$\r$\nIf you have an earlier version, it is replaced. Your jobs stay as they are." \
  "O collector transforma este computador e uma estação total em um coletor de dados de campo.$\r$\n$\r$\nEle é instalado só para você, e não precisa de internet nem de administrador.$\r$\n$\r$\nSe houver uma versão anterior, ela será substituída. Suas obras ficam como estão."
!insertmacro Words Finished \
  "collector is in the Start menu. It opens in your browser, and works without the internet." \
  "O collector está no menu Iniciar. Ele abre no seu navegador e funciona sem internet."
!insertmacro Words OpenNow \
  "Open collector now" \
  "Abrir o collector agora"
!insertmacro Words DesktopShortcut \
  "Put a shortcut on the desktop" \
  "Criar um atalho na área de trabalho"
!insertmacro Words JobsStay \
  "collector will be removed from this computer. Your jobs stay where they are." \
  "O collector será removido deste computador. Suas obras ficam onde estão."
!insertmacro Words OldWindows \
  "collector needs Windows 10 or later." \
  "O collector precisa do Windows 10 ou mais recente."
!insertmacro Words AlreadyInstalling \
  "collector is already being installed or removed. Let that finish first." \
  "O collector já está sendo instalado ou removido. Espere terminar."
!insertmacro Words NotOurFolder \
  "$INSTDIR holds a folder named runtime that is not collector's. Install in another folder." \
  "$INSTDIR tem uma pasta chamada runtime que não é do collector. Instale em outra pasta."
!insertmacro Words NoRoom \
  "The files could not be written to $INSTDIR. Make room on the disk, and install again. Nothing was changed." \
  "Não foi possível gravar os arquivos em $INSTDIR. Libere espaço no disco e instale de novo. Nada foi alterado."
!insertmacro Words MayStop \
  "collector is running, and will be closed. Every shot so far is stored, but do not measure until it is open again." \
  "O collector está aberto e será fechado. Todas as leituras até aqui estão gravadas, mas não meça até que ele seja aberto de novo."
!insertmacro Words StillRunning \
  "collector is still running. Quit it from its page, close any terminal that uses it, and try again." \
  "O collector ainda está aberto. Encerre-o pela página, feche qualquer terminal que o use e tente de novo."
!insertmacro Words FolderHeld \
  "Another program is using the files in $INSTDIR. Close it, or wait for the antivirus to finish, and try again." \
  "Outro programa está usando os arquivos em $INSTDIR. Feche-o, ou espere o antivírus terminar, e tente de novo."
!insertmacro Words Unchanged \
  "Nothing was changed." \
  "Nada foi alterado."
